# SPDX-License-Identifier: GPL-2.0
"""Lists and sets controls by ioctl, which under emulation is far quicker than v4l2-ctl."""

import fcntl
import re
import struct
from contextlib import suppress
from typing import NamedTuple

VIDIOC_S_CTRL, VIDIOC_QUERY_EXT_CTRL = 0xC008561C, 0xC0E85667
QUERY = struct.Struct("II32sqq8xq160x")
# V4L2_CTRL_FLAG_NEXT_CTRL and V4L2_CTRL_FLAG_NEXT_COMPOUND.
NEXT = 0b11 << 30
HEADING = 6
WITHOUT_VALUES = {4: "button", 0x106: "compound", 0x107: "compound"}


class Control(NamedTuple):
    id: int
    # The minimum, the maximum and the default, or a word of WITHOUT_VALUES.
    values: list | str


def query(file):
    """Returns each control of an open node, by its name as v4l2-ctl spells it."""
    controls, number = {}, 0
    with suppress(OSError):
        while True:
            request = QUERY.pack(number | NEXT, 0, b"", 0, 0, 0)
            reply = fcntl.ioctl(file, VIDIOC_QUERY_EXT_CTRL, request)
            number, kind, name, *values = QUERY.unpack(reply)
            if kind != HEADING:
                spelling = "_".join(re.findall("[a-z0-9]+", name.decode().lower()))
                controls[spelling] = Control(number, WITHOUT_VALUES.get(kind, values))
    return controls


# A name has the same ID on every node.
known = {}


def assign(file, values):
    if values.keys() - known.keys():
        known.update(query(file))
    for name, value in values.items():
        fcntl.ioctl(file, VIDIOC_S_CTRL, struct.pack("Ii", known[name].id, value))
