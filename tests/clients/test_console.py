# SPDX-License-Identifier: GPL-2.0
"""The framebuffer and the kernel's framebuffer console, which only Debian's kernel has."""

import fcntl
import os
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from nodes import CONFIGFS, plug, unload

FBIOPUT_CON2FBMAP = 0x4610


def bound_consoles():
    """Returns the `bind` file of the framebuffer console, if that is in use."""
    drivers = Path("/sys/class/vtconsole").iterdir()
    ours = (each / "bind" for each in drivers if "frame buffer" in (each / "name").read_text())
    return [switch for switch in ours if switch.read_text() == "1\n"]


def test_the_console_comes_only_when_asked_and_can_go_again(load_rvivid):
    load_rvivid([{"node_types": 0x10000}] * 2)
    assert bound_consoles() == []

    with open("/dev/fb0", "r+b", buffering=0) as screen:
        fcntl.ioctl(screen, FBIOPUT_CON2FBMAP, struct.pack("II", 1, 0))
        [switch] = bound_consoles()
        Path("/dev/tty1").write_text("text that scrolls\n" * 100)
        assert not any(screen.read())

    switch.write_text("0")
    unload()
    assert not Path("/dev/fb0").exists()


def test_a_framebuffer_can_return_to_a_console_that_has_lost_it(load_rvivid):
    load_rvivid([{"node_types": 0x1}])
    first, second = CONFIGFS / "first", CONFIGFS / "second"
    assert plug(first, {"node_types": 0x10000}) == {"framebuffer": "/dev/fb0"}
    # While any framebuffer is left, the console's driver stays registered.
    plug(second, {"node_types": 0x10000})
    with open("/dev/fb0", "rb", buffering=0) as screen:
        fcntl.ioctl(screen, FBIOPUT_CON2FBMAP, struct.pack("II", 1, 0))

    (first / "enable").write_text("0")
    assert bound_consoles() == []
    (first / "enable").write_text("1")
    # The console takes no refusal now. If it got one, the text would oops the kernel.
    assert bound_consoles() != []
    Path("/dev/tty1").write_text("text that scrolls\n" * 100)

    first.rmdir()
    second.rmdir()
    unload()


def test_the_console_is_refused_while_a_framebuffer_goes(load_rvivid):
    load_rvivid([{"node_types": 0x1}])
    folder = CONFIGFS / "screen"
    for _ in range(10):
        plug(folder, {"node_types": 0x10000})
        with (
            open("/dev/fb0", "rb", buffering=0) as screen,
            open("/sys/class/graphics/fb0/modes", "rb", buffering=0) as modes,
            ThreadPoolExecutor() as pool,
        ):
            unplug = pool.submit(folder.rmdir)
            # Emptying the list is the first step of an unplug.
            with suppress(OSError):
                while os.pread(modes.fileno(), 64, 0) and not unplug.done():
                    pass
            with pytest.raises(OSError):
                fcntl.ioctl(screen, FBIOPUT_CON2FBMAP, struct.pack("II", 1, 0))
            unplug.result()
        assert bound_consoles() == []
    unload()
