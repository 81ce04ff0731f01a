# SPDX-License-Identifier: GPL-2.0
"""Installs rvivid on clean Debian systems, as Documentation/install.rst says to:

    scripts/dev/test install

If a test fails, the systems stay in /var/tmp/systems of the toolchain's root.
"""

import shutil
from pathlib import Path

import pytest

pytest.register_assert_rewrite("compliance", "nodes", "pictures", "systems")

from nodes import run  # noqa: E402
from systems import TOP, System  # noqa: E402


@pytest.fixture(scope="session")
def clean(request):
    """The least Debian, with what scripts/guest needs."""
    folder = Path("/var/tmp/systems")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    yield System.bootstrap(folder / "clean", "--variant=apt", "--include=busybox-static,kmod")
    if not request.session.testsfailed:
        shutil.rmtree(folder)


@pytest.fixture(scope="session")
def workshop(clean):
    """Has the tools that the manual lists, and in /root/rvivid a clone of the last commit."""
    system = clean.copy("workshop")
    system.install("make", "rustc", "rust-src", "rustfmt", "bindgen")
    run("git", "clone", "--depth=1", f"file://{TOP}", system.path / "root/rvivid")
    return system
