# SPDX-License-Identifier: GPL-2.0
"""GStreamer's v4l2src and v4l2sink."""

import re
import zlib
from dataclasses import dataclass, replace

import pytest
from gstreamer import FORMATS, launch
from nodes import NO_TEXT
from pictures import BT601, BT709, EVERY_PICTURE, Picture

FRAMES = 8
SMALL = "video/x-raw,width=320,height=180"


@dataclass(frozen=True)
class Case:
    picture: Picture
    io_mode: str = "mmap"
    multiplanar: int = 1

    def __str__(self):
        return f"{self.picture}-{self.io_mode}" + "-mplane" * (self.multiplanar == 2)


CAPTURED = [
    *(Case(picture) for picture in EVERY_PICTURE),
    Case(Picture("YUYV"), "dmabuf"),
    Case(Picture("YUYV"), "rw"),
    Case(Picture("NV12"), multiplanar=2),
    Case(Picture("YU12", BT709), "dmabuf", multiplanar=2),
]
# With userptr, the converter lends its memory to the camera.
CONVERTED = [
    Case(Picture("YUYV", BT601), "userptr"),
    Case(Picture("UYVY", BT709), "userptr"),
    Case(Picture("NV12", BT709), "userptr", multiplanar=2),
]
# The camera draws into buffers that the device's own vid-out exports.
IMPORTING = Case(Picture("YUYV"), "dmabuf-import")
CAMERAS = [*CAPTURED, *CONVERTED, IMPORTING]

# v4l2sink accepts io-mode=rw, but never calls write().
SENT = [
    Case(Picture("YUYV", BT601), "mmap"),
    Case(Picture("NV12", BT709), "dmabuf"),
    Case(Picture("YU12", BT601), "userptr"),
    Case(Picture("YU12", BT709), multiplanar=2),
]


def load(load_rvivid, cases):
    devices = load_rvivid([{"node_types": 0x101, "multiplanar": c.multiplanar} for c in cases])
    return dict(zip(cases, devices, strict=True))


def camera_pipeline(case, device, folder):
    picture = case.picture
    camera = device.node("vid-cap")
    camera.set_controls(colorspace=picture.standard.colorspace, osd_text_mode=NO_TEXT)
    source = (
        f"v4l2src device={camera} io-mode={case.io_mode} num-buffers={FRAMES}"
        f" ! video/x-raw,format={FORMATS[picture.fourcc]},framerate=5/1"
        f",width={picture.width},height={picture.height}"
    )
    if case in CAPTURED and picture.standard == BT709:
        # Or GStreamer asks the camera for the colorimetry that is usual at this size.
        source += f",colorimetry={BT709.name}"
    if case == IMPORTING:
        output = device.node("vid-out")
        output.set_controls(compute_frame_checksum=1)
        return f"{source} ! v4l2sink device={output} io-mode=dmabuf sync=false"
    if case in CONVERTED:
        # This changes the levels if GStreamer took the camera's colorimetry for another.
        source += f" ! videoconvert ! video/x-raw,format=I420,colorimetry={picture.standard.name}"
    return f"{source} ! filesink location={folder / str(case)}"


def timestamp_complaints(camera, folder):
    """GStreamer also complains of a frame that it fetches 10 s late. Such a run is repeated."""
    for _ in range(5):
        log = launch(folder, [f"v4l2src device={camera} num-buffers={FRAMES} ! {SMALL} ! fakesink"])
        complaints = [line for line in log if re.search("timestamp", line, re.IGNORECASE)]
        if not complaints or complaints[0].startswith("0:00:0"):
            break
    return complaints


class TestSource:
    @pytest.fixture(scope="class")
    def devices(self, load_rvivid):
        return load(load_rvivid, CAMERAS)

    @pytest.fixture(scope="class", autouse=True)
    def captured(self, devices, folder):
        launch(folder, [camera_pipeline(*each, folder) for each in devices.items()])

    @pytest.mark.parametrize("case", CAPTURED, ids=str)
    def test_captures_bars(self, folder, case):
        case.picture.assert_bars((folder / str(case)).read_bytes(), FRAMES)

    @pytest.mark.parametrize("case", CONVERTED, ids=str)
    def test_user_memory_gets_bars_of_the_stated_colorimetry(self, folder, case):
        replace(case.picture, fourcc="YU12").assert_bars((folder / str(case)).read_bytes(), FRAMES)

    def test_imported_dmabufs_get_the_same_picture(self, devices, folder):
        mapped = (folder / str(replace(IMPORTING, io_mode="mmap"))).read_bytes()
        frame = IMPORTING.picture.split(mapped)[-1]
        assert devices[IMPORTING].node("vid-out").checksum() == zlib.adler32(frame)

    def test_trusts_the_drivers_timestamps(self, devices, folder):
        camera = devices[CAPTURED[0]].node("vid-cap")
        assert timestamp_complaints(camera, folder) == []

        camera.set_controls(wrap_timestamp=1)
        assert timestamp_complaints(camera, folder) != []


class TestSink:
    @pytest.fixture(scope="class")
    def outputs(self, load_rvivid):
        return {case: device.node("vid-out") for case, device in load(load_rvivid, SENT).items()}

    @pytest.fixture(scope="class")
    def checksums(self, folder):
        return {case: case.picture.write_noise(folder / f"{case}.noise", FRAMES) for case in SENT}

    @pytest.fixture(scope="class", autouse=True)
    def warnings(self, outputs, checksums, folder):
        pipelines = []
        for case in checksums:
            picture = case.picture
            outputs[case].set_controls(compute_frame_checksum=1)
            pipelines.append(
                f"filesrc location={folder}/{case}.noise"
                f" ! rawvideoparse format={FORMATS[picture.fourcc].lower()} framerate=30/1"
                f" width={picture.width} height={picture.height}"
                f" colorimetry={picture.standard.name}"
                f" ! v4l2sink device={outputs[case]} io-mode={case.io_mode} sync=false"
            )
        return launch(folder, pipelines)

    @pytest.mark.parametrize("case", SENT, ids=str)
    def test_frames_are_sent(self, outputs, checksums, case):
        # At the end of its input, v4l2sink stops the stream with frames still queued.
        assert outputs[case].checksum() in checksums[case][FRAMES // 2 :]

    @pytest.mark.parametrize("case", SENT, ids=str)
    def test_colorimetry_ends_with_the_pipeline(self, outputs, case):
        format_ = outputs[case].output_format()

        assert format_["Colorspace"] == "sRGB"
        assert format_["YCbCr/HSV Encoding"].startswith("Default")

    def test_gets_back_only_buffers_that_it_queued(self, warnings):
        assert [line for line in warnings if re.search("not queued|ERROR", line)] == []
