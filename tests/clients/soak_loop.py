# SPDX-License-Identifier: GPL-2.0
"""A thousand stamped frames through the live loop, in real time.

All cases use one device, so each but the first comes after another producer. Both readers record
at once.
"""

import re
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest
from ffmpeg_terms import FFMPEG
from nodes import TIMEOUT_S, UNPACED, run
from stamps import report_on

FRAMES = 1000
WIDTH, HEIGHT = 160, 90
SIZE = f"{WIDTH}x{HEIGHT}"
FRAME_BYTES = WIDTH * HEIGHT * 3 // 2
RATES = ("24/1", "25/1", "30000/1001", "30/1", "60/1")


@pytest.fixture(scope="module")
def device(load_rvivid):
    return load_rvivid([{"node_types": "vid-cap+vid-out", "sizes": SIZE, "readers": 2}])[0]


@pytest.fixture(scope="module")
def clip(device, folder):
    camera = device.node("vid-cap")
    camera.set_controls(frame_stamp=1, frame_clock=UNPACED)
    stream = ("--stream-mmap", f"--stream-count={FRAMES}", f"--stream-to={folder / 'clip'}")
    camera.ctl("--set-fmt-video=pixelformat=YU12", *stream)
    camera.set_controls(frame_stamp=0, frame_clock=0)
    return folder / "clip"


def ffmpeg_plays(clip, rate, output):
    raw = ("-f", "rawvideo", "-video_size", SIZE, "-framerate", rate)
    run(*FFMPEG, "-re", *raw, "-i", clip, "-f", "v4l2", output)


def gstreamer_plays(clip, rate, output):
    parse = f"rawvideoparse format=i420 width={WIDTH} height={HEIGHT} framerate={rate}"
    pipeline = f"filesrc location={clip} ! {parse} ! v4l2sink device={output}"
    run("gst-launch-1.0", *pipeline.split())


def reader_commands(camera, rate, folder):
    source = ("-f", "v4l2", "-input_format", "yuv420p", "-framerate", rate, "-i", camera)
    # Otherwise FFmpeg itself drops the frames that come faster than the rate.
    target = ("-fps_mode", "passthrough", "-f", "rawvideo", "-y", folder / "ffmpeg")
    pipeline = (
        f"v4l2src device={camera} ! video/x-raw,format=I420,framerate={rate}"
        f" ! filesink buffer-mode=unbuffered location={folder / 'gstreamer'}"
    )
    return {
        folder / "ffmpeg": (*FFMPEG, *source, *target),
        folder / "gstreamer": ("gst-launch-1.0", *pipeline.split()),
    }


def wait_for_frames(recording, count):
    def size():
        return recording.stat().st_size if recording.exists() else 0

    goal, deadline = size() + count * FRAME_BYTES, time.monotonic() + TIMEOUT_S
    while size() < goal:
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextmanager
def recording_to(recording, command):
    recording.unlink(missing_ok=True)
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
    with subprocess.Popen([str(word) for word in command], **quiet) as reader:
        try:
            wait_for_frames(recording, 30)
            yield
            wait_for_frames(recording, 30)
        finally:
            reader.send_signal(signal.SIGINT)


@pytest.mark.parametrize("play", [gstreamer_plays, ffmpeg_plays])
@pytest.mark.parametrize("rate", RATES)
def test_no_frame_is_lost(device, clip, folder, rate, play):
    readers = reader_commands(device.node("vid-cap"), rate, folder)
    with ExitStack() as stack:
        for recording, command in readers.items():
            stack.enter_context(recording_to(recording, command))
        play(clip, rate, device.node("vid-out"))

    for recording in readers:
        report = report_on(recording, SIZE, "YU12")
        print(recording.name, *(line for line in report if "unreadable:" not in line), sep="\n")
        assert re.search(rf"\(0 to {FRAMES - 1}\): 0 lost, \d+ repeated, 0 reordered", report[-1])
