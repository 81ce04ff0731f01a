# SPDX-License-Identifier: GPL-2.0
"""The camera's colour bars pass through the mem-to-mem nodes, in GStreamer pipelines."""

import m2m
import pytest
from light import srgb_from_170m, srgb_to_170m
from nodes import NO_TEXT, Device
from pictures import BARS, Picture

FRAMES = 4
RESULT = Picture("RGB3", width=160, height=90)

IMPORT = "output-io-mode=dmabuf-import"
CODECS = "v4l2h264enc ! h264parse ! v4l2h264dec"
# The camera's format, and the elements that follow it.
CHAINS = {
    "imported": ("YUY2", f"v4l2convert {IMPORT}"),
    "coded": ("NV12", f"{CODECS} ! v4l2convert"),
    "imported-and-coded": ("NV12", f"v4l2h264enc {IMPORT} ! h264parse ! v4l2h264dec ! v4l2convert"),
    "coded-and-imported": ("NV12", f"{CODECS} ! v4l2convert {IMPORT}"),
    # GStreamer asks the converter for the encoder's default colorimetry, not for the camera's.
    "converted-and-coded": ("YUY2", f"v4l2convert ! {CODECS} ! v4l2convert"),
}
CASES = [(planarity, name) for planarity in m2m.PLANARITIES for name in CHAINS]
# GStreamer leaves the decoder at NV12, but sets the importer to NV12M.
CASES.remove(("multi-planar", "coded-and-imported"))


def bars_after(name):
    """GStreamer asks for SMPTE 170M before the encoder, and for sRGB at the end."""
    if name == "imported":
        return BARS
    coded = map(srgb_to_170m, BARS) if name == "converted-and-coded" else BARS
    return [srgb_from_170m(color) for color in coded]


@pytest.mark.parametrize(("place", "name"), CASES, indirect=["place"])
def test_bars_arrive_scaled(place, name):
    format_, elements = CHAINS[name]
    camera = Device(0).node("vid-cap")
    camera.set_controls(osd_text_mode=NO_TEXT)
    pipeline = (
        f"v4l2src device={camera} num-buffers={FRAMES}"
        f" ! video/x-raw,format={format_},width=320,height=240,framerate=10/1 ! {elements}"
        f" ! video/x-raw,format=RGB,width={RESULT.width},height={RESULT.height}"
        f" ! filesink location={place / name}"
    )
    m2m.launch(place, [pipeline])
    RESULT.assert_bars((place / name).read_bytes(), FRAMES, bars=bars_after(name))
