# SPDX-License-Identifier: GPL-2.0
"""FFmpeg's v4l2 input and output devices."""

import re
from dataclasses import replace

import pytest
from ffmpeg_terms import FFMPEG, PIXEL_FORMATS, size_option
from nodes import run
from pictures import BT709, EVERY_PICTURE, Picture

FRAMES = 3
CONVERTED = [Picture("YUYV"), Picture("YUYV", BT709)]

# FFmpeg sends each with the bytesperline of the node's first format, 640x360 YUYV.
WRITTEN = [
    Picture("YUYV", width=640, height=360),
    Picture("YUYV", width=320, height=240),
    Picture("YUYV", width=800, height=448),
    Picture("YU12", width=640, height=360),
    Picture("NV12", width=176, height=144),
    Picture("RGB3", width=50, height=30),
    Picture("GREY", width=640, height=360),
]


@pytest.fixture(scope="module")
def devices(load_rvivid):
    return load_rvivid([{"node_types": 0x101}] * len(EVERY_PICTURE))


@pytest.fixture(scope="module")
def capture_log(devices, folder):
    """Captures every picture as it is, and some as FFmpeg converts them to RGB."""
    inputs, outputs = [], []
    for number, (picture, device) in enumerate(zip(EVERY_PICTURE, devices, strict=True)):
        camera = device.node("vid-cap")
        camera.set_controls(colorspace=picture.standard.colorspace)
        # A low rate, as the first cameras stream while FFmpeg opens the others.
        inputs += ["-f", "v4l2", "-framerate", 2, *size_option(picture)]
        inputs += ["-input_format", PIXEL_FORMATS[picture.fourcc], "-i", camera]

        raw = ["-map", number, "-frames", FRAMES, "-fps_mode", "passthrough", "-f", "rawvideo"]
        outputs += [*raw, folder / f"{picture}.raw"]
        if picture in CONVERTED:
            # FFmpeg does not ask a V4L2 device for its matrix.
            scale = f"scale=in_color_matrix={picture.standard.name}"
            scale += ":flags=accurate_rnd+full_chroma_int"
            outputs += [*raw, "-vf", scale, "-pix_fmt", "rgb24", folder / f"{picture}.rgb"]
    return run(*FFMPEG, *inputs, *outputs)


@pytest.mark.usefixtures("capture_log")
@pytest.mark.parametrize("picture", EVERY_PICTURE, ids=str)
def test_captures_bars(folder, picture):
    picture.assert_bars((folder / f"{picture}.raw").read_bytes(), FRAMES)


@pytest.mark.usefixtures("capture_log")
@pytest.mark.parametrize("picture", CONVERTED, ids=str)
def test_converts_bars_to_rgb(folder, picture):
    replace(picture, fourcc="RGB3").assert_bars((folder / f"{picture}.rgb").read_bytes(), FRAMES)


def test_gets_the_size_and_rate_that_it_asks_for(capture_log):
    inputs = capture_log.split("Stream mapping")[0]
    streams = re.findall(r"Video: rawvideo .*?, (\w+), (\d+x\d+),.* (\S+) fps", inputs)
    assert streams == [(PIXEL_FORMATS[each.fourcc], "320x180", "2") for each in EVERY_PICTURE]


def test_discards_no_frame(capture_log):
    """FFmpeg asks for 256 buffers, and warns of any frame that is not of the packed size."""
    complaints = re.findall(r".*v4l2.*\[(?:warning|error)\].*", capture_log)
    # FFmpeg closes its input before it frees its last packets, with any driver.
    assert [line for line in complaints if "still owned by the caller" not in line] == []


@pytest.fixture(scope="module")
def written(devices, folder):
    """Writes noise to a node for each picture. Returns the node and its last frame's checksum."""
    inputs, outputs, sent = [], [], {}
    for number, picture in enumerate(WRITTEN):
        node, source = devices[number].node("vid-out"), folder / f"{picture}.noise"
        node.set_controls(compute_frame_checksum=1)
        sent[picture] = node, picture.write_noise(source, FRAMES)[-1]

        inputs += ["-f", "rawvideo", *size_option(picture)]
        inputs += ["-pixel_format", PIXEL_FORMATS[picture.fourcc], "-i", source]
        outputs += ["-map", number, "-f", "v4l2", node]
    run(*FFMPEG, *inputs, *outputs)
    return sent


@pytest.mark.parametrize("picture", WRITTEN, ids=str)
def test_written_frames_are_sent_unskewed(written, picture):
    node, checksum = written[picture]
    format_ = node.output_format()

    assert format_["Width/Height"] == f"{picture.width}/{picture.height}"
    assert format_["Size Image"] == str(picture.size)
    assert node.checksum() == checksum
