# SPDX-License-Identifier: GPL-2.0
"""libzvbi decodes the raw VBI of vbi-cap."""

import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from nodes import TIMEOUT_S, UNPACED, run

ZVBI_SOURCE = Path(__file__).parents[1] / "host/signals/tests/zvbi.c"
S_VIDEO = 2

# struct v4l2_sliced_vbi_data, and libzvbi's vbi_sliced.
PACKET = struct.Struct("III4x48s")
RECORD = struct.Struct("II56s")


@dataclass(frozen=True)
class Service:
    name: str
    v4l2_id: int
    zvbi_id: int
    length: int


CAPTION = Service("cc", 0x1000, 0x60, 2)
TELETEXT = Service("teletext", 0x1, 0x3, 42)
WSS = Service("wss", 0x4000, 0x400, 2)


@dataclass(frozen=True)
class System:
    standard: str
    lines: int
    services: tuple
    frames: int
    # Some of what a television shows after those frames.
    shown: str

    def __str__(self):
        return self.standard


SYSTEMS = [
    System("pal", 625, (TELETEXT, WSS), 5, "rvivid teletext test page"),
    System("ntsc", 525, (CAPTION,), 50, "rvivid 00:00:01"),
]


@pytest.fixture(scope="module")
def zvbi(folder):
    run("cc", "-o", folder / "zvbi", ZVBI_SOURCE, "-lzvbi")
    return folder / "zvbi"


@pytest.fixture(scope="module", params=SYSTEMS, ids=str)
def system(request):
    return request.param


@pytest.fixture(scope="module")
def node(load_rvivid):
    node = load_rvivid([{"node_types": "vbi-cap"}])[0].node("vbi-cap")
    # It then drops no frame, so every stream has the same ones.
    node.set_controls(frame_clock=UNPACED)
    node.ctl(f"--set-input={S_VIDEO}")
    return node


@pytest.fixture(scope="module")
def decode(node, system, zvbi):
    """Captures raw frames, and returns a function that gives them to a command of zvbi.c."""
    node.ctl(f"--set-standard={system.standard}")
    fields = node.fields("--set-fmt-vbi=samplesperline=0", "--get-fmt-vbi")
    names = ("Sampling Rate", "Samples per Line", "Offset", "Start 1st Field", "Start 2nd Field")
    layout = [fields[name].split()[0] for name in (*names, "Count 1st Field")]
    raw = b"".join(node.read_frames(system.frames))

    return lambda command: subprocess.check_output(
        [zvbi, command, str(system.lines), *layout], input=raw, timeout=TIMEOUT_S
    )


def test_raw_lines_hold_the_sliced_data(node, system, decode):
    found = [
        (service, line, data[: service.length])
        for number, line, data in RECORD.iter_unpack(decode("slice"))
        for service in system.services
        if number & service.zvbi_id
    ]

    node.ctl(f"--set-fmt-sliced-vbi={','.join(service.name for service in system.services)}")
    packets = PACKET.iter_unpack(b"".join(node.read_frames(system.frames)))
    sliced = [
        (service, line + field * (system.lines + 1) // 2, data[: service.length])
        for number, field, line, data in packets
        for service in system.services
        if number == service.v4l2_id
    ]

    assert {service for service, _, _ in sliced} == set(system.services)
    assert found == sliced


def test_a_television_shows_the_text(system, decode):
    assert system.shown in decode("watch").decode()
