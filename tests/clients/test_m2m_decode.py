# SPDX-License-Identifier: GPL-2.0
"""FFmpeg and GStreamer drive the decoder."""

import itertools

import m2m
import pytest
from m2m_clips import FRAMES, Clip, digest, uneven_ms

QCIF = Clip("NV12", 176, 144)
SMALL = Clip("NV12", 64, 48)
CROPPED = Clip("NV12", 100, 70)
UNCROPPED = Clip("NV12", 112, 80)
QCIF_B = Clip("NV12", 176, 144, b_frames=2)
SMALL_B = Clip("NV12", 64, 48, b_frames=1)
CROPPED_B = Clip("NV12", 100, 70, b_frames=3)

STREAMS = {
    "plain": [QCIF],
    "cropped": [CROPPED],
    "b-frames": [QCIF_B],
    "cropped-b-frames": [CROPPED_B],
    "size-changes": [SMALL, QCIF, UNCROPPED],
    "size-changes-b-frames": [QCIF_B, SMALL_B, QCIF_B],
    "crop-changes": [QCIF, CROPPED, UNCROPPED],
}
STEADY = [name for name, clips in STREAMS.items() if len(clips) == 1]
# After a change, FFmpeg does not ask for the visible rectangle again.
RESIZED = ["size-changes", "size-changes-b-frames"]
# At a change, FFmpeg's decoding thread can free buffers that its filtering thread still uses, unless
# neither preempts the other.
WITHOUT_PREEMPTION = ("taskset", "1", "chrt", "--fifo", "1")

FFMPEG_CAPTURE_BUFFERS = 20
FOREIGN_FRAMES = 6


def remux_job(place, name, units):
    """Puts a stream into Matroska, each picture with the time of its place on display."""
    clips = STREAMS[name]
    source = m2m.write_stream(place / f"{name}.h264", [u for clip in clips for u in units[clip]])
    order = [
        index * FRAMES + number
        for index, clip in enumerate(clips)
        for number in clip.coded_order(m2m.GOP_SIZE)
    ]
    times = f"setts=time_base=1/1000:dts=N:pts={m2m.by_number(map(uneven_ms, order))}"
    return f"-i {source}", f"-c copy -bsf:v {times} {place}/{name}.mkv"


@pytest.fixture(scope="module")
def streams(place):
    """Makes a file of each of STREAMS, and one with x264. Returns their folder."""
    units = m2m.encode_with_gstreamer(place, {clip for each in STREAMS.values() for clip in each})
    # GStreamer links a V4L2 decoder only if the colorimetry is one that V4L2 can name.
    foreign = (
        f"-f lavfi -i testsrc2=size={SMALL.width}x{SMALL.height}",
        "-vf setparams=color_primaries=bt709:color_trc=bt709:colorspace=bt709"
        f" -frames {FOREIGN_FRAMES} -c:v libx264 {place}/foreign.mkv",
    )
    m2m.ffmpeg([foreign, *(remux_job(place, name, units) for name in STREAMS)])
    return place


def wanted_frames(name, fourcc):
    digests = [each for clip in STREAMS[name] for each in clip.digests(fourcc)]
    return [(uneven_ms(number), each) for number, each in enumerate(digests)]


def decode_with_ffmpeg(streams, names, launcher=()):
    # At a change of size, FFmpeg waits until it holds no buffer, so it must copy each frame.
    jobs = (
        (
            f"-c:v h264_v4l2m2m -i {streams}/{name}.mkv",
            f"-vf copy {m2m.listing_output(streams / f'{name}.md5')}",
        )
        for name in names
    )
    return m2m.ffmpeg(jobs, launcher)


def decode_with_gstreamer(streams, names):
    return m2m.launch(
        streams,
        [
            f"filesrc location={streams}/{name}.mkv ! matroskademux ! h264parse ! v4l2h264dec"
            f" ! video/x-raw,format=NV12 ! {m2m.buffer_sink(streams / f'{name}.raw')}"
            for name in names
        ],
    )


@pytest.fixture(scope="module")
def ffmpeg_warnings(streams):
    warnings = decode_with_ffmpeg(streams, STEADY)
    for name in RESIZED:
        warnings += decode_with_ffmpeg(streams, [name], WITHOUT_PREEMPTION)
    return warnings


@pytest.fixture(scope="module")
def gstreamer_warnings(streams):
    return decode_with_gstreamer(streams, STREAMS)


@pytest.mark.usefixtures("ffmpeg_warnings")
@pytest.mark.parametrize("name", STEADY)
def test_ffmpeg_gets_every_frame_and_timestamp(streams, name):
    assert m2m.read_listing(streams / f"{name}.md5") == wanted_frames(name, "YU12")


@pytest.mark.usefixtures("ffmpeg_warnings")
@pytest.mark.parametrize("name", RESIZED)
def test_ffmpeg_follows_changes_of_size(streams, name):
    """It answers a change with STREAMOFF, which discards the frames that it has not dequeued."""
    wanted, frames = wanted_frames(name, "YU12"), m2m.read_listing(streams / f"{name}.md5")
    *earlier, last = itertools.batched(wanted, FRAMES)

    for clip in earlier:
        kept = sum(frame in frames for frame in clip)
        assert kept >= FRAMES - FFMPEG_CAPTURE_BUFFERS
        assert tuple(frames[:kept]) == clip[:kept]
        del frames[:kept]
    assert tuple(frames) == last


def test_ffmpeg_has_no_warning(ffmpeg_warnings):
    assert ffmpeg_warnings == []


@pytest.mark.usefixtures("gstreamer_warnings")
@pytest.mark.parametrize("name", STREAMS)
def test_gstreamer_gets_every_frame_and_timestamp(streams, name):
    buffers = m2m.read_buffers(streams / f"{name}.raw")
    # GStreamer copies a cropped frame to the start of a buffer of the coded size.
    sizes = [clip.picture.size for clip in STREAMS[name] for _ in range(FRAMES)]
    frames = [(b.ms, digest(b.data[:size])) for b, size in zip(buffers, sizes, strict=True)]
    assert frames == wanted_frames(name, "NV12")


def test_gstreamer_suspects_no_bug(gstreamer_warnings):
    assert [line for line in gstreamer_warnings if "bug" in line or "too many" in line] == []


def test_ffmpeg_fails_on_a_foreign_stream(streams):
    with pytest.raises(AssertionError, match="capture POLLERR"):
        decode_with_ffmpeg(streams, ["foreign"])
    listing = streams / "foreign.md5"
    assert not listing.exists() or m2m.read_listing(listing) == []


def test_gstreamer_fails_on_a_foreign_stream(streams):
    with pytest.raises(AssertionError, match="ERROR: from element .*v4l2h264dec"):
        decode_with_gstreamer(streams, ["foreign"])
    assert m2m.read_buffers(streams / "foreign.raw") == []
