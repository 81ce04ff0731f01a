# SPDX-License-Identifier: GPL-2.0
"""Loading the module with no parameters leaves the machine's video playback alone."""

import gstreamer
from nodes import run

PLUGINS = (
    "coreelements",
    "openh264",
    "playback",
    "typefindfunctions",
    "video4linux2",
    "videoparsersbad",
)
WIDTH, HEIGHT, FRAMES = 64, 48, 6


def test_decodebin_plays_an_ordinary_clip(load_rvivid, folder):
    load_rvivid([{}])
    clip, wanted, played = folder / "clip.h264", folder / "wanted.yuv", folder / "played.yuv"
    # The encoder's own reconstruction is what every decoder must give.
    command = (
        f"ffmpeg -f lavfi -i testsrc2=size={WIDTH}x{HEIGHT} -frames {FRAMES} -pix_fmt yuv420p"
        " -vf setparams=color_primaries=bt709:color_trc=bt709:colorspace=bt709"
        f" -c:v libx264 -bf 0 -x264-params dump-yuv={wanted} {clip}"
    )
    run(*command.split())

    pipeline = f"filesrc location={clip} ! decodebin ! filesink location={played}"
    gstreamer.launch(folder, [pipeline], PLUGINS)

    assert played.stat().st_size == FRAMES * WIDTH * HEIGHT * 3 // 2
    assert played.read_bytes() == wanted.read_bytes()
