# SPDX-License-Identifier: GPL-2.0
"""Loads the modules, finds their nodes, and runs programs on them."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# Only a hung client takes this long, even under emulation.
TIMEOUT_S = 240


def run(*command, env=None):
    """Runs a program that must succeed, and returns all that it printed."""
    result = subprocess.run(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | (env or {}),
        text=True,
        errors="replace",
        timeout=TIMEOUT_S,
        check=False,
    )
    assert result.returncode == 0, result.stdout
    return result.stdout


@dataclass(frozen=True)
class Node:
    """A video node, which prints as its path."""

    path: str

    @classmethod
    def named(cls, name):
        for entry in Path("/sys/class/video4linux").iterdir():
            if (entry / "name").read_text().strip() == name:
                return cls(f"/dev/{entry.name}")
        raise LookupError(f"no video node is named {name}")

    def __str__(self):
        return self.path

    def ctl(self, *options):
        return run("v4l2-ctl", "--device", self, *options)

    def set_controls(self, **values):
        self.ctl(*(f"--set-ctrl={name}={value}" for name, value in values.items()))

    def checksum(self):
        """Returns the Adler-32 of the last frame that an output node sent."""
        return int(self.ctl("--get-ctrl=frame_checksum").split(":")[1])

    def output_format(self):
        """Returns the fields of an output node's format, as v4l2-ctl words them."""
        return dict(re.findall(r"\t(.+?) *: (.*)", self.ctl("--get-fmt-video-out")))


@dataclass(frozen=True)
class Device:
    """One of the module's devices."""

    number: int

    def node(self, kind):
        return Node.named(f"rvivid-{self.number:03}-{kind}")


def unload():
    for module in ("rvivid_sample", "rvivid"):
        if Path("/sys/module", module).exists():
            run("rmmod", module)


def load(settings):
    """Loads rvivid with one device for each dictionary of parameters, and returns the devices.

    All the dictionaries must have the same keys.
    """
    arrays = [f"{name}={','.join(str(each[name]) for each in settings)}" for name in settings[0]]
    unload()
    run("modprobe", "rvivid", f"n_devs={len(settings)}", *arrays)
    return [Device(number) for number in range(len(settings))]
