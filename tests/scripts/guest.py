# SPDX-License-Identifier: GPL-2.0
"""Starts scripts/guest as a user would."""

import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
GUEST = TOP / "scripts/guest"

TIMED_OUT = 124
FAILED = 125

# Enough to compile the module first.
PATIENCE_S = 900


def start(*arguments, folder=TOP, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([GUEST, *arguments], cwd=folder, bufsize=0, **pipes, **options)


def run(*arguments, folder=TOP):
    return subprocess.run(
        [GUEST, *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=PATIENCE_S,
        check=False,
    )
