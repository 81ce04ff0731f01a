# SPDX-License-Identifier: GPL-2.0
"""GStreamer's v4l2convert, with several pipelines at once, against FFmpeg's swscale."""

from dataclasses import dataclass, replace
from operator import sub

import m2m
import pytest
from ffmpeg_terms import PIXEL_FORMATS
from gstreamer import FORMATS
from m2m_clips import FRAME_MS
from pictures import BT601, BT709, TOLERANCE, YCBCR_FORMATS, Picture

# Only there do these pictures pass through the AVX2 code.
pytestmark = pytest.mark.stock

FRAMES = 6
SWSCALE_FLAGS = "bilinear+accurate_rnd+full_chroma_int+full_chroma_inp"
RAMPS = Picture("RGB3", width=160, height=90)
# The primaries and the transfer function of each of GStreamer's colorimetries, in FFmpeg's words.
LIGHT = {"bt601": ("smpte170m", "bt709"), "bt709": ("bt709", "bt709"), "sRGB": ("bt709", "srgb")}


@dataclass(frozen=True)
class Case:
    source: Picture
    target: Picture

    def __str__(self):
        return f"{self.source}-to-{self.target}"


def side(fourcc, standard=BT601):
    return replace(RAMPS, fourcc=fourcc, standard=standard)


CASES = [
    Case(side("YUYV"), side("RGB3")),
    Case(side("NV12", BT709), side("BGR3")),
    Case(side("RGB3"), side("YU12", BT709)),
    Case(side("UYVY", BT709), side("NV12", BT709)),
    Case(side("YU12", BT709), side("YUYV", BT601)),
]


def write_ramps(path):
    """Writes frames of different colours, so smooth that the siting of chroma hardly matters."""
    path.write_bytes(
        b"".join(
            bytes((20 + 25 * number + x // 3, 200 - 25 * number - y // 3, 100 + (x + y) // 6))
            for number in range(FRAMES)
            for y in range(RAMPS.height)
            for x in range(RAMPS.width)
        )
    )
    return path


def colorimetry(picture):
    return picture.standard.name if picture.fourcc in YCBCR_FORMATS else "sRGB"


def swscale_job(case, source, target, converts_light=True):
    """swscale converts only the matrix, so the filter `colorspace` goes between its two halves."""
    before, after = (LIGHT[colorimetry(each)] for each in (case.source, case.target))
    scale = f"scale=flags={SWSCALE_FLAGS}:in_color_matrix={{}}:out_color_matrix={{}}"
    filters = [scale.format(case.source.standard.name, case.target.standard.name)]
    if converts_light and before != after:
        filters = [
            scale.format(case.source.standard.name, "bt709") + ",format=yuv444p12",
            "colorspace=iall=bt709:all=bt709:iprimaries={}:itrc={}".format(*before)
            + ":primaries={}:trc={}:format=yuv444p12".format(*after),
            scale.format("bt709", case.target.standard.name),
        ]
    return (
        m2m.raw_input(source, case.source),
        f"-vf {','.join(filters)}"
        f" -pix_fmt {PIXEL_FORMATS[case.target.fourcc]} -f rawvideo {target}",
    )


@pytest.fixture(scope="module")
def references(folder):
    """Makes the source of each case, and returns what swscale converts it to."""
    ramps = write_ramps(folder / "ramps")
    m2m.ffmpeg(
        swscale_job(Case(RAMPS, c.source), ramps, folder / str(c.source), converts_light=False)
        for c in CASES
    )
    m2m.ffmpeg(swscale_job(c, folder / str(c.source), folder / str(c)) for c in CASES)
    return {case: (folder / str(case)).read_bytes() for case in CASES}


def pipeline(case, folder, place):
    return (
        f"{m2m.raw_source(folder / str(case.source), case.source)}"
        f" colorimetry={colorimetry(case.source)}"
        f" ! v4l2convert ! video/x-raw,format={FORMATS[case.target.fourcc]}"
        f",colorimetry={colorimetry(case.target)} ! {m2m.buffer_sink(place / str(case))}"
    )


@pytest.fixture(scope="module")
def converted(folder, place, references):
    """No pipeline gets past its first frame until all have one, so all the contexts overlap."""
    m2m.launch(place, [pipeline(case, folder, place) for case in references])
    return {case: m2m.read_buffers(place / str(case)) for case in references}


@pytest.mark.parametrize("case", CASES, ids=str)
def test_is_close_to_swscale(converted, references, case):
    result = b"".join(frame.data for frame in converted[case])

    assert len(result) == len(references[case])
    assert max(map(abs, map(sub, result, references[case]))) <= TOLERANCE


@pytest.mark.parametrize("case", CASES, ids=str)
def test_keeps_timestamps(converted, case):
    assert [frame.ms for frame in converted[case]] == [n * FRAME_MS for n in range(FRAMES)]
