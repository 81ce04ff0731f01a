# SPDX-License-Identifier: GPL-2.0
"""scripts/guest without a command, on a terminal."""

import os
import pty
import re
import select
import subprocess
import termios

import guest

PROMPT = rb"root@rvivid:\S*# "


def read_until(terminal, pattern):
    seen = b""
    while not re.search(pattern, seen):
        assert select.select([terminal], [], [], guest.PATIENCE_S)[0], seen
        seen += os.read(terminal, 4096)
    return seen


def test_the_shell_is_interactive():
    terminal, device = pty.openpty()
    termios.tcsetwinsize(device, (31, 101))
    settings = termios.tcgetattr(device)
    shell = subprocess.Popen(
        [guest.GUEST, "--no-load", "--timeout", "300"], stdin=device, stdout=device, stderr=device
    )
    try:
        assert b"no job control" not in read_until(terminal, PROMPT)

        os.write(terminal, b"sh -c 'stty size; exec sleep infinity'\n")
        read_until(terminal, rb"31 101\r")
        # Ctrl-C ends the command, and not the guest.
        os.write(terminal, b"\x03")
        read_until(terminal, PROMPT)

        os.write(terminal, b"exit 7\n")
        assert shell.wait(guest.PATIENCE_S) == 7
        assert termios.tcgetattr(device) == settings
    finally:
        shell.kill()
        os.close(terminal)
        os.close(device)
