# SPDX-License-Identifier: GPL-2.0
"""FFmpeg decodes each of the camera's formats that it knows."""

import math
import re
from dataclasses import replace

import pytest
from ffmpeg_terms import FFMPEG, PIXEL_FORMATS, size_option
from nodes import NO_TEXT, run
from pictures import TOLERANCE, Picture

# FFmpeg's v4l2 device finds out by itself what these are.
RECOGNISED = """
    YUYV UYVY 422P YU12 YV12 NV12 NV16 NV24 GREY Y16 RGBO RGBQ RGBP RGBR RGB3 BGR3 RGB4 BGR4
    BX24 XR24 BA24 AR24 BA81 GBRG GRBG RGGB MJPG H264
""".split()

# FFmpeg has the layouts of these, and must be told their names.
RAW = {
    "YVYU": "yvyu422",
    "NV21": "nv21",
    "NV42": "nv42",
    "VUYA": "vuya",
    "VUYX": "vuyx",
    "Y10": "gray10le",
    "Y12": "gray12le",
    "Y16-BE": "gray16be",
    "RGB1": "rgb8",
    "R444": "rgb444le",
    "XR12": "rgb444le",
    "XB12": "bgr444le",
    "XR15": "rgb555le",
    "XR15-BE": "rgb555be",
    "XB15": "bgr555le",
    "XB24": "rgb0",
    "RX24": "0bgr",
    "AB24": "rgba",
    "RA24": "abgr",
    "BYR2": "bayer_bggr16le",
    "GB16": "bayer_gbrg16le",
    "GR16": "bayer_grbg16le",
    "RG16": "bayer_rggb16le",
}
FOURCCS = [*RECOGNISED, *RAW]
LUMA = ("GREY", "Y10", "Y12", "Y16", "Y16-BE")

# The formats that have fewer than 8 bits in some component.
BITS = {
    "RGB1": 2,
    **dict.fromkeys(("R444", "XR12", "XB12"), 4),
    **dict.fromkeys(("RGBO", "RGBQ", "RGBP", "RGBR", "XR15", "XR15-BE", "XB15"), 5),
}

BARS = Picture("RGB3", width=128, height=16)


def decoded_as(fourcc):
    return replace(BARS, fourcc="GREY") if fourcc in LUMA else BARS


def load_cameras(load_rvivid, fourccs, picture):
    """Returns a camera for each format, which offers nothing else."""
    common = {"node_types": "vid-cap", "num_inputs": 1, "max_buffers": 4, "rates": 5}
    common["sizes"] = f"{picture.width}x{picture.height}"
    devices = load_rvivid([common | {"formats": fourcc} for fourcc in fourccs])
    return {fourcc: each.node("vid-cap") for fourcc, each in zip(fourccs, devices, strict=True)}


class TestBars:
    @pytest.fixture(scope="class", autouse=True)
    def decode(self, load_rvivid, folder):
        cameras = load_cameras(load_rvivid, FOURCCS, BARS)
        inputs, outputs = [], []
        for number, (fourcc, camera) in enumerate(cameras.items()):
            camera.set_controls(osd_text_mode=NO_TEXT)
            if fourcc in RAW:
                inputs += ["-f", "rawvideo", "-pixel_format", RAW[fourcc], *size_option(BARS)]
            else:
                inputs += ["-f", "v4l2"]
            inputs += ["-probesize", 32, "-threads", 1, "-i", camera]
            outputs += ["-map", number, "-frames", 1, "-sws_flags", "accurate_rnd+full_chroma_int"]
            outputs += ["-pix_fmt", "gray" if fourcc in LUMA else "rgb24"]
            outputs += ["-threads", 1, "-f", "rawvideo", folder / fourcc]
        run(*FFMPEG, "-filter_threads", 1, *inputs, *outputs)

    @pytest.mark.parametrize("fourcc", FOURCCS)
    def test_are_decoded(self, folder, fourcc):
        tolerance = 256 >> BITS[fourcc] if fourcc in BITS else TOLERANCE
        decoded_as(fourcc).assert_bars((folder / fourcc).read_bytes(), 1, tolerance)


def test_no_format_that_ffmpeg_recognises_is_left_out(load_rvivid):
    camera = load_rvivid([{"node_types": "vid-cap", "sizes": "320x180"}])[0].node("vid-cap")
    # FFmpeg ends a listing with an error.
    listing = run(*FFMPEG, "-f", "v4l2", "-list_formats", "all", "-i", camera, check=False)
    names = re.findall(r"(?:Raw|Compressed) *: *(\S+)", listing)

    listed = dict(zip(map(str.strip, camera.fourccs()), names, strict=True))
    assert {fourcc for fourcc, name in listed.items() if name != "Unsupported"} == set(RECOGNISED)


class TestCompressed:
    """Moving squares with text, at a height that is no whole number of blocks."""

    FRAMES = 3
    SQUARES, RIGHT_FAST, COUNTERS = 4, 6, 1
    # Each is decoded to the raw format that has its subsampling.
    DECODED_AS = (("YU12", "YU12"), ("H264", "YU12"), ("YUYV", "YUYV"), ("MJPG", "YUYV"))

    @pytest.fixture(scope="class")
    def frames(self, load_rvivid, folder):
        pictures = {ours: Picture(raw, width=160, height=90) for ours, raw in self.DECODED_AS}
        cameras = load_cameras(load_rvivid, pictures, pictures["YU12"])
        inputs, outputs = [], []
        for number, (fourcc, camera) in enumerate(cameras.items()):
            camera.set_controls(
                test_pattern=self.SQUARES,
                horizontal_movement=self.RIGHT_FAST,
                osd_text_mode=self.COUNTERS,
                late_buffer_patience_ms=60000,
            )
            inputs += ["-f", "v4l2", "-probesize", 32, "-err_detect", "explode", "-i", camera]
            outputs += ["-map", number, "-frames", self.FRAMES, "-fps_mode", "passthrough"]
            outputs += ["-pix_fmt", PIXEL_FORMATS[pictures[fourcc].fourcc], "-color_range", "tv"]
            outputs += ["-f", "rawvideo", folder / f"{fourcc}.clip"]
        run(*FFMPEG, "-xerror", *inputs, *outputs)

        frames = {
            fourcc: picture.split((folder / f"{fourcc}.clip").read_bytes())
            for fourcc, picture in pictures.items()
        }
        assert [len(set(clip)) for clip in frames.values()] == [self.FRAMES] * len(frames)
        return frames

    def test_h264_is_lossless(self, frames):
        assert frames["H264"] == frames["YU12"]

    def test_mjpeg_is_close(self, frames):
        for raw, decoded in zip(frames["YUYV"], frames["MJPG"], strict=True):
            noise = math.dist(raw, decoded) / math.sqrt(len(raw))
            assert 20 * math.log10(255 / noise) > 30
