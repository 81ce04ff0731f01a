# SPDX-License-Identifier: GPL-2.0
"""The framebuffer and the kernel's framebuffer console, which only Debian's kernel has."""

import fcntl
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from nodes import CONFIGFS, TIMEOUT_S, plug, run, unload

# User-Mode Linux has no consoles.
pytestmark = pytest.mark.stock

FBIOGET_CON2FBMAP = 0x460F
FBIOPUT_CON2FBMAP = 0x4610
FRAMEBUFFER = {"node_types": 0x10000}


def console_switches():
    """Returns the `bind` file of the framebuffer console, if that is registered."""
    drivers = Path("/sys/class/vtconsole").iterdir()
    return [each / "bind" for each in drivers if "frame buffer" in (each / "name").read_text()]


def bound_consoles():
    return [switch for switch in console_switches() if switch.read_text() == "1\n"]


def move_console(number):
    with open(f"/dev/fb{number}", "rb", buffering=0) as screen:
        fcntl.ioctl(screen, FBIOPUT_CON2FBMAP, struct.pack("II", 1, number))


def framebuffer_of_console():
    with open("/dev/fb0", "rb", buffering=0) as screen:
        reply = fcntl.ioctl(screen, FBIOGET_CON2FBMAP, struct.pack("II", 1, 0))
    return struct.unpack("Ii", reply)[1]


def write_to_console():
    Path("/dev/tty1").write_text("text that scrolls\n" * 100)


def add_display():
    """The kernel's vfb stands for a real display."""
    run("modprobe", "vfb", "vfb_enable=1")


def remove_display():
    for switch in bound_consoles():
        switch.write_text("0")
    run("rmmod", "vfb")


@pytest.fixture
def display(load_rvivid):
    """Has the console, as /dev/fb0."""
    unload()
    add_display()
    yield
    unload()
    if Path("/sys/module/vfb").exists():
        remove_display()


def test_the_console_is_refused(load_rvivid):
    load_rvivid([FRAMEBUFFER] * 2)
    assert bound_consoles() == []

    for number in range(2):
        with pytest.raises(OSError, match="No such device"):
            move_console(number)
    assert bound_consoles() == []
    write_to_console()

    unload()
    assert not Path("/dev/fb0").exists()


def test_as_installed_a_later_display_gets_the_console(load_rvivid):
    unload()
    run("modprobe", "--config", Path(__file__).parents[2] / "tools/60-rvivid.conf", "rvivid")
    add_display()

    assert Path("/proc/fb").read_text() == "0 Virtual FB\n"
    assert bound_consoles() != []
    remove_display()


def test_the_console_stays_on_a_display(display, load_rvivid):
    load_rvivid([FRAMEBUFFER])
    # A complement mask of 0 must not pass for a console that is being bound.
    Path("/dev/tty1").write_text("\033[?256m")
    with pytest.raises(OSError, match="No such device"):
        move_console(1)

    assert bound_consoles() != []
    assert framebuffer_of_console() == 0


@pytest.mark.parametrize("way", ["ioctl", "bind"])
def test_a_console_that_takes_no_refusal_is_unbound(display, load_rvivid, way):
    # While any framebuffer is left, the console's driver stays registered.
    load_rvivid([FRAMEBUFFER] * 2)
    remove_display()

    if way == "ioctl":
        move_console(2)
    else:
        console_switches()[0].write_text("1")
    # Had the console been refused, this would oops the kernel.
    write_to_console()
    deadline = time.monotonic() + TIMEOUT_S
    while bound_consoles():
        assert time.monotonic() < deadline
    assert Path("/sys/module/rvivid/refcnt").read_text() == "0\n"

    add_display()
    assert bound_consoles() != []
    assert framebuffer_of_console() == 0


def test_a_new_framebuffer_does_not_keep_a_console_that_has_lost_its_own(display, load_rvivid):
    load_rvivid([FRAMEBUFFER])
    remove_display()

    folder = CONFIGFS / "screen"
    assert plug(folder, FRAMEBUFFER) == {"framebuffer": "/dev/fb0"}
    assert bound_consoles() == []
    write_to_console()
    folder.rmdir()


def test_the_console_is_refused_while_a_framebuffer_goes(load_rvivid):
    load_rvivid([{"node_types": 0x1}])
    folder = CONFIGFS / "screen"
    for _ in range(10):
        plug(folder, FRAMEBUFFER)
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
