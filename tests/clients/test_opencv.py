# SPDX-License-Identifier: GPL-2.0
"""OpenCV's V4L2 back end."""

from dataclasses import replace

import cv2
import pytest
from pictures import EVERY_PICTURE, Picture

FRAMES = 3

# With any driver, OpenCV 4.10 cuts an unconverted XR24 frame short, converts with BT.601 only,
# and swaps red and blue when it converts NV12.
UNCONVERTED = [picture for picture in EVERY_PICTURE if picture.fourcc != "XR24"]
CONVERTED = [Picture(fourcc) for fourcc in ("YUYV", "UYVY", "YU12", "RGB3", "BGR3", "XR24")]


@pytest.fixture(scope="module")
def camera(load_rvivid):
    return load_rvivid([{"node_types": 0x1}])[0].node("vid-cap")


@pytest.fixture
def picture():
    return Picture("BGR3")


@pytest.fixture
def capture(camera, picture):
    camera.set_controls(colorspace=picture.standard.colorspace)
    capture = cv2.VideoCapture(str(camera), cv2.CAP_V4L2)
    assert capture.isOpened()
    choose(capture, picture)
    yield capture
    capture.release()


def choose(capture, picture):
    assert capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter_fourcc(*picture.fourcc))
    assert capture.set(cv2.CAP_PROP_FRAME_WIDTH, picture.width)
    assert capture.set(cv2.CAP_PROP_FRAME_HEIGHT, picture.height)


def assert_reads_bars(capture, picture):
    for _ in range(FRAMES):
        success, frame = capture.read()
        assert success
        picture.assert_bars(frame.tobytes(), 1)


@pytest.mark.parametrize("picture", UNCONVERTED, ids=str)
def test_captures_bars(capture, picture):
    assert capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
    assert_reads_bars(capture, picture)


@pytest.mark.parametrize("picture", CONVERTED, ids=str)
def test_converts_bars_to_bgr(capture, picture):
    assert_reads_bars(capture, replace(picture, fourcc="BGR3"))


def test_changes_size_while_streaming(capture):
    for width, height in ((640, 480), (320, 180), (1280, 720)):
        choose(capture, Picture("YUYV", width=width, height=height))
        assert_reads_bars(capture, Picture("BGR3", width=width, height=height))


def test_sets_the_frame_rate(capture):
    assert capture.set(cv2.CAP_PROP_FPS, 25)
    assert capture.get(cv2.CAP_PROP_FPS) == 25

    stamps_ms = []
    for _ in range(FRAMES):
        assert capture.grab()
        stamps_ms.append(capture.get(cv2.CAP_PROP_POS_MSEC))
    # A slow reader misses frames, but those that it gets are on the 40 ms grid.
    ticks = [(stamp - stamps_ms[0]) / 40 for stamp in stamps_ms]
    assert ticks == pytest.approx(sorted({round(tick) for tick in ticks}), abs=0.001)


def test_a_second_program_leaves_the_stream_unharmed(capture, camera, picture):
    assert_reads_bars(capture, picture)

    assert "320/180" in camera.ctl("--get-fmt-video")
    with camera.open() as second, pytest.raises(OSError, match="busy"):
        second.read(1)
    assert_reads_bars(capture, picture)
