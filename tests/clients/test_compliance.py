# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance, with its streaming tests, on each input and output of each paced node."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import pytest
from compliance import ONE_S_VIDEO, S_VIDEO_LAST, examine, passed_in, streaming_parts, warnings_of
from nodes import UNPACED, Node, run

FRAMES = 4
# The sample driver has only a real-time clock, so it gets no more frames than buffers.
SAMPLE_FRAMES = 2

DEFAULTS = {
    "multiplanar": 1,
    "legacy": 0,
    "num_inputs": 4,
    "input_types": 0xE4,
    "num_outputs": 2,
    "output_types": 2,
}
WEBCAM_ONLY = {"num_inputs": 1, "num_outputs": 0}


@dataclass(frozen=True)
class Case:
    kind: str
    # For each input or output, whether the node can stream there.
    streams: tuple = (True,)
    settings: dict = field(default_factory=dict)
    with_exporter: bool = True

    @property
    def parameters(self):
        overlay = "+framebuffer" if self.kind.startswith("vid") else ""
        return DEFAULTS | {"node_types": self.kind + overlay} | self.settings


LEGACY = WEBCAM_ONLY | {"legacy": 1}
CASES = {
    "vid-cap": Case("vid-cap", (True,) * 4),
    "vid-out": Case("vid-out", (True,) * 3, {"multiplanar": 2}),
    "vid-cap-multi-planar": Case("vid-cap", settings=WEBCAM_ONLY | {"multiplanar": 2}),
    "vid-out-single-planar": Case("vid-out", settings=WEBCAM_ONLY),
    "vid-cap-legacy": Case("vid-cap", settings=LEGACY, with_exporter=False),
    "vid-out-legacy": Case("vid-out", settings=LEGACY | {"multiplanar": 2}, with_exporter=False),
    "vid-cap-legacy-importer": Case("vid-cap", settings=LEGACY | {"multiplanar": 2}),
    "vid-out-legacy-importer": Case("vid-out", settings=LEGACY),
    "vbi-cap": Case("vbi-cap", (False, False, True, True), S_VIDEO_LAST),
    "vbi-out": Case("vbi-out", (False, False, True), S_VIDEO_LAST),
    "sliced-vbi-cap": Case("vbi-cap", settings=ONE_S_VIDEO | {"node_types": "sliced-vbi-cap"}),
    "sliced-vbi-out": Case(
        "vbi-out", (False, True), ONE_S_VIDEO | {"node_types": "sliced-vbi-out"}
    ),
    "sdr-cap": Case("sdr-cap"),
    "sdr-out": Case("sdr-out"),
    "meta-cap": Case("meta-cap", (True,) * 4),
    "meta-out": Case("meta-out", (True,) * 3),
}
SAMPLE = Case("sample")
EVERY_CASE = CASES | {"sample": SAMPLE}

# Of a driver that does not orphan buffers, the tool wants EBUSY from a queue that merely imported
# a dma-buf which is still open. The API has no such rule. It tries twice.
IMPORTER_WARNINGS = ["Can free buffers even if exported DMABUF fds still open"] * 2

# The tool keeps its raw buffers in these, so it cannot go on to the sliced type, and calls that
# "Not Supported".
RAW_ONLY = {"USERPTR (no poll)", "USERPTR (select)"}

MUST_RUN = {
    "VIDIOC_REQBUFS/CREATE_BUFS/QUERYBUF",
    "VIDIOC_REMOVE_BUFS",
    "VIDIOC_EXPBUF",
    "read/write",
    "blocking wait",
}
ALSO_RUN = {
    "vid-cap": {
        "VIDIOC_G/S_TUNER/ENUM_FREQ_BANDS",
        "VIDIOC_ENUM/G/S/QUERY_STD",
        "VIDIOC_ENUM/G/S/QUERY_DV_TIMINGS",
        "VIDIOC_G/S_EDID",
        "VIDIOC_G_FBUF",
        "Cropping",
        "Composing",
        "Scaling",
        "Requests",
    },
    "vid-out": {"VIDIOC_G/S_EDID", "VIDIOC_G_FBUF", "Cropping", "Composing", "Scaling", "Requests"},
    "vbi-cap": {"VIDIOC_G_SLICED_VBI_CAP"},
    "vbi-out": {"VIDIOC_G_SLICED_VBI_CAP"},
    "sdr-cap": {"VIDIOC_G/S_TUNER/ENUM_FREQ_BANDS", "VIDIOC_G/S_FREQUENCY"},
    "sdr-out": {"VIDIOC_G/S_MODULATOR", "VIDIOC_G/S_FREQUENCY"},
}


def examine_case(case, node, exporter):
    options = [f"--streaming={SAMPLE_FRAMES if case is SAMPLE else FRAMES}", "--stream-all-io"]
    if case is not SAMPLE:
        node.set_controls(frame_clock=UNPACED)
    if case.with_exporter:
        if case.kind in ("vid-cap", "vid-out") and len(case.streams) > 1:
            exporter.ctl("--set-fmt-video=width=1280,height=720")
        options += ["--expbuf-device", exporter]
    return examine(node, *options)


@pytest.fixture(scope="module")
def reports(load_rvivid):
    """Runs the tool on all the nodes at once, as it spends much of its time waiting."""
    exporter = DEFAULTS | WEBCAM_ONLY | {"node_types": "vid-cap"}
    tested = [case.parameters for case in CASES.values()]
    devices = load_rvivid(tested + [exporter] * len(EVERY_CASE))
    run("modprobe", "rvivid_sample")

    nodes = {name: devices.pop(0).node(case.kind) for name, case in CASES.items()}
    nodes["sample"] = Node.named("rvivid-sample")
    with ThreadPoolExecutor(len(nodes)) as pool:
        return {
            name: pool.submit(examine_case, case, nodes[name], devices.pop().node("vid-cap"))
            for name, case in EVERY_CASE.items()
        }


@pytest.mark.parametrize("name", EVERY_CASE)
def test_complies(reports, name):
    expected = IMPORTER_WARNINGS if "importer" in name else []
    assert warnings_of(reports[name].result()) == expected


@pytest.mark.parametrize("name", EVERY_CASE)
def test_nothing_is_passed_over(reports, name):
    assert (MUST_RUN | ALSO_RUN.get(name, set())) - passed_in(reports[name].result()) == set()


@pytest.mark.parametrize(("name", "case"), EVERY_CASE.items(), ids=EVERY_CASE)
def test_every_streaming_method_is_tried(reports, name, case):
    methods = {"MMAP", "USERPTR", "DMABUF"} if case.with_exporter else {"MMAP", "USERPTR"}

    for part, streams in zip(streaming_parts(reports[name].result()), case.streams, strict=True):
        tried = set(re.findall(r"\ttest ((?:MMAP|USERPTR|DMABUF) \(.+\)): ", part))
        if streams:
            assert {test.split()[0] for test in tried} == methods
            assert tried - passed_in(part) <= (RAW_ONLY if name.startswith("vbi") else set())
