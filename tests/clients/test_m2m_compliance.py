# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance on the mem-to-mem nodes, with its streaming tests."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from compliance import examine, passed_in, streaming_parts, warnings_of
from m2m import PLANARITIES
from m2m_clips import Clip

FRAMES = 8

ON_EVERY_NODE = {
    "VIDIOC_REQBUFS/CREATE_BUFS/QUERYBUF",
    "VIDIOC_REMOVE_BUFS",
    "VIDIOC_EXPBUF",
    "blocking wait",
    "MMAP (select, REQBUFS)",
    "MMAP (epoll, REQBUFS)",
    "MMAP (select, CREATE_BUFS)",
    "MMAP (epoll, CREATE_BUFS)",
    "USERPTR (select)",
    "DMABUF (select)",
}
ON_ONE_NODE = {
    "convert": {
        "MMAP (no poll, REQBUFS)",
        "MMAP (no poll, CREATE_BUFS)",
        "USERPTR (no poll)",
        "DMABUF (no poll)",
        "Cropping",
        "Scaling",
        "Requests",
    },
    "encode": {"VIDIOC_(TRY_)ENCODER_CMD", "VIDIOC_G/S_PARM", "Cropping"},
    "decode": {"VIDIOC_(TRY_)DECODER_CMD", "Composing"},
}

pytestmark = [
    pytest.mark.parametrize("kind", ON_ONE_NODE),
    pytest.mark.parametrize("planarity", PLANARITIES),
]


def record_stream(device, folder):
    """Encodes a clip into a file that keeps the access units apart, as the decoder needs."""
    clip, stream = Clip("NV12", 100, 70, b_frames=2), folder / "units"
    device.node("encode").ctl(
        f"--set-fmt-video-out=width={clip.width},height={clip.height},pixelformat={clip.fourcc}",
        f"--set-ctrl=video_b_frames={clip.b_frames}",
        "--stream-out-mmap",
        "--stream-mmap",
        f"--stream-from={clip.write(folder)}",
        f"--stream-to-hdr={stream}",
    )
    return stream


def examine_node(device, kind, stream):
    options = [f"-s{FRAMES}", "--expbuf-device", device.node("vid-cap")]
    if kind == "decode":
        options += ["--stream-from-hdr", stream]
    return examine(device.node(kind), *options)


@pytest.fixture(scope="module")
def reports(load_rvivid, folder):
    """Runs the tool on few nodes at a time, as it waits only a second for an event."""
    devices = load_rvivid([{"node_types": "all", "multiplanar": n} for n in PLANARITIES.values()])
    stream = record_stream(devices[0], folder)
    for device in devices:
        # The camera exports the dma-bufs, which must be as large as a coded buffer.
        device.node("vid-cap").ctl("--set-fmt-video=width=1920,height=1080")

    started = {}
    for kind in ON_ONE_NODE:
        with ThreadPoolExecutor(len(devices)) as pool:
            for planarity, device in zip(PLANARITIES, devices, strict=True):
                started[planarity, kind] = pool.submit(examine_node, device, kind, stream)
    return started


@pytest.fixture
def report(reports, planarity, kind):
    return reports[planarity, kind].result()


def test_complies(report):
    assert warnings_of(report) == []


def test_every_streaming_method_is_tried(report, kind):
    assert (ON_EVERY_NODE | ON_ONE_NODE[kind]) - passed_in(report) == set(), report


def test_is_recognised_and_returns_frames(report, kind):
    role = {"convert": [], "encode": ["Encoder"], "decode": ["Decoder"]}[kind]
    [part] = streaming_parts(report)
    streams = re.findall(r"\ttest (?:MMAP|USERPTR|DMABUF)", part)
    captured = [int(count) for count in re.findall(r"Captured (\d+) buffers", part)]

    assert re.findall(r"Detected Stateful (\w+)", report) == role
    assert len(captured) == len(streams)
    # The tool leaves the converter's last two jobs unread.
    assert min(captured) >= FRAMES - 2
