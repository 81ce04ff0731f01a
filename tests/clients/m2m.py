# SPDX-License-Identifier: GPL-2.0
"""Runs FFmpeg and GStreamer on the mem-to-mem nodes, and reads back what they wrote."""

import itertools
import struct
from dataclasses import dataclass

import gstreamer
from ffmpeg_terms import PIXEL_FORMATS
from nodes import run

PLANARITIES = {"single-planar": 1, "multi-planar": 2}
PLUGINS = (*gstreamer.PLUGINS, "gdp", "matroska", "videoparsersbad")
GOP_SIZE = 18

# The start of a header of the GStreamer Data Protocol, and the kind of packet that is a buffer.
GDP_HEADER = struct.Struct(">4xHIQ24xH18x")
GDP_BUFFER = 1
GST_BUFFER_FLAG_DELTA_UNIT = 1 << 13


def ffmpeg(jobs, launcher=()):
    """Runs (input options, output options) pairs in one process. Returns its warnings."""
    inputs, outputs = [], []
    for number, (source, target) in enumerate(jobs):
        inputs += source.split()
        outputs += ["-map", number, *target.split()]
    return run(*launcher, "ffmpeg", "-loglevel", "repeat+warning", *inputs, *outputs).splitlines()


def raw_input(path, picture):
    pixel_format, size = PIXEL_FORMATS[picture.fourcc], f"{picture.width}x{picture.height}"
    # The probe would warn that it estimates the duration.
    return f"-nofind_stream_info -f rawvideo -pixel_format {pixel_format} -s {size} -i {path}"


def by_number(values):
    """Returns an FFmpeg expression for `values[N]`, in groups, as it limits a sum's length."""
    terms = (f"not(N-{number})*{value}" for number, value in enumerate(values))
    return "+".join(f"({'+'.join(group)})" for group in itertools.batched(terms, 20))


def listing_output(path):
    """Returns the options with which FFmpeg writes a file for `read_listing`."""
    return f"-fps_mode passthrough -enc_time_base 1/1000 -noautoscale -f framemd5 {path}"


def read_listing(path):
    """Returns each frame's time in milliseconds, and its digest."""
    rows = [line.split(", ") for line in path.read_text().splitlines() if line[0] != "#"]
    return [(int(pts), digest) for _, _, pts, _, _, digest in rows]


def launch(folder, pipelines):
    return gstreamer.launch(folder, pipelines, PLUGINS)


def raw_source(path, picture):
    return (
        f"filesrc location={path} ! rawvideoparse width={picture.width} height={picture.height}"
        f" format={gstreamer.FORMATS[picture.fourcc].lower()}"
    )


def buffer_sink(path):
    """Returns the elements that write a file for `read_buffers`."""
    return f"gdppay ! filesink location={path}"


@dataclass(frozen=True)
class Buffer:
    ms: int
    is_key: bool
    data: bytes


def read_buffers(path):
    buffers = []
    with path.open("rb") as file:
        while header := file.read(GDP_HEADER.size):
            kind, length, nanoseconds, flags = GDP_HEADER.unpack(header)
            data = file.read(length)
            if kind == GDP_BUFFER:
                is_key = not flags & GST_BUFFER_FLAG_DELTA_UNIT
                buffers.append(Buffer(nanoseconds // 1_000_000, is_key, data))
    return buffers


def encode_with_gstreamer(folder, clips):
    """Returns the access units of each clip."""
    launch(
        folder,
        [
            f"{raw_source(clip.write(folder), clip.picture)} ! v4l2h264enc"
            f" extra-controls=controls,video_gop_size={GOP_SIZE},video_b_frames={clip.b_frames}"
            f" ! {buffer_sink(folder / f'{clip}.coded')}"
            for clip in clips
        ],
    )
    return {clip: read_buffers(folder / f"{clip}.coded") for clip in clips}


def write_stream(path, units):
    path.write_bytes(b"".join(unit.data for unit in units))
    return path
