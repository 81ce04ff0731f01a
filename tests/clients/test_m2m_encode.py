# SPDX-License-Identifier: GPL-2.0
"""FFmpeg and GStreamer drive the encoder, and FFmpeg's software decoder judges the streams."""

import m2m
import pytest
from m2m import GOP_SIZE
from m2m_clips import FRAME_MS, FRAMES, Clip, uneven_ms

WITHOUT_B_FRAMES = [
    Clip("YU12", 176, 144),
    Clip("NV12", 176, 144),
    Clip("YU12", 120, 66),
    Clip("NV12", 100, 70),
]
# FFmpeg turns B-frames off.
CLIPS = [
    *WITHOUT_B_FRAMES,
    Clip("NV12", 64, 48, 1),
    Clip("YU12", 120, 66, 2),
    Clip("NV12", 100, 70, 3),
]

# With its default of 4, FFmpeg ends the drain early if its muxer holds them all.
CAPTURE_BUFFERS = 24


@pytest.fixture(scope="module")
def ffmpeg_warnings(place):
    times = m2m.by_number(map(uneven_ms, range(FRAMES)))
    return m2m.ffmpeg(
        (
            m2m.raw_input(clip.write(place), clip.picture),
            f"-vf settb=1/1000,setpts={times} -fps_mode passthrough -enc_time_base 1/1000"
            f" -c:v h264_v4l2m2m -num_capture_buffers {CAPTURE_BUFFERS} {place}/{clip}.nut",
        )
        for clip in WITHOUT_B_FRAMES
    )


@pytest.fixture(scope="module")
def gstreamer_units(place):
    return m2m.encode_with_gstreamer(place, CLIPS)


@pytest.fixture(scope="module")
def software_warnings(place, ffmpeg_warnings, gstreamer_units):
    """Lists the frames of every stream, in a file beside it."""
    streams = [place / f"{clip}.nut" for clip in WITHOUT_B_FRAMES]
    streams += [m2m.write_stream(place / f"{clip}.h264", gstreamer_units[clip]) for clip in CLIPS]
    return m2m.ffmpeg(
        (f"-c:v h264 -i {stream}", m2m.listing_output(f"{stream}.md5")) for stream in streams
    )


def test_ffmpeg_encodes_without_a_warning(ffmpeg_warnings):
    assert ffmpeg_warnings == []


def test_software_decoder_has_no_warning(software_warnings):
    assert software_warnings == []


@pytest.mark.usefixtures("software_warnings")
@pytest.mark.parametrize("clip", WITHOUT_B_FRAMES, ids=str)
def test_ffmpeg_stream_has_every_frame_and_timestamp(place, clip):
    wanted = [(uneven_ms(number), each) for number, each in enumerate(clip.digests("YU12"))]
    assert m2m.read_listing(place / f"{clip}.nut.md5") == wanted


@pytest.mark.usefixtures("ffmpeg_warnings")
def test_ffmpeg_gets_more_room_than_it_asks_for(place):
    """It asks for half a raw frame, and the first frame codes to more than a whole one."""
    clip = WITHOUT_B_FRAMES[0]
    escaped_zeros = (place / f"{clip}.nut").read_bytes().count(b"\0\0\3") * 3
    assert escaped_zeros > clip.picture.size


@pytest.mark.usefixtures("software_warnings")
@pytest.mark.parametrize("clip", CLIPS, ids=str)
def test_gstreamer_stream_has_every_frame(place, clip):
    listing = m2m.read_listing(place / f"{clip}.h264.md5")
    assert [digest for _, digest in listing] == clip.digests("YU12")


@pytest.mark.parametrize("clip", CLIPS, ids=str)
def test_gstreamer_gets_timestamps_and_key_frames_in_coded_order(gstreamer_units, clip):
    wanted = [(number * FRAME_MS, number % GOP_SIZE == 0) for number in clip.coded_order(GOP_SIZE)]
    assert [(unit.ms, unit.is_key) for unit in gstreamer_units[clip]] == wanted
