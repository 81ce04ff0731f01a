# SPDX-License-Identifier: GPL-2.0
"""A run fails if the kernel or the set-up does, whatever the command says."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import guest
import pytest


def test_a_kernel_warning_fails_the_run_even_with_a_silent_console():
    warning = "WARNING: drivers/example.c:1 at example+0x1/0x2"
    script = f"dmesg --console-off && echo '<4>{warning}' >/dev/kmsg"
    result = guest.run("--no-load", "--", "sh", "-c", script)

    assert result.returncode == guest.FAILED
    assert warning in result.stderr


def test_a_time_out_fails_the_run():
    result = guest.run("--no-load", "--timeout", "1", "--", "sleep", "infinity")

    assert result.returncode == guest.TIMED_OUT
    assert "still running after 1 s" in result.stderr
    assert "Raise --timeout" in result.stderr


def test_a_time_out_is_no_fault_of_user_mode_linux():
    result = guest.run("--kernel", "uml-debug", "--no-load", "--timeout", "5", "--", "sleep", "60")

    assert result.returncode == guest.TIMED_OUT


def test_the_guest_ends_when_its_reader_does():
    with guest.start("--no-load", "--timeout", "300", "--", "yes") as process:
        assert process.stdout.readline() == b"y\n"
        process.stdout.close()
        assert process.wait() == 128 + signal.SIGPIPE


def test_the_guest_ends_when_the_script_is_terminated():
    script = "echo ready; exec sleep infinity"
    with guest.start("--no-load", "--timeout", "300", "--", "sh", "-c", script) as process:
        assert process.stdout.readline() == b"ready\n"
        process.terminate()
        # The pipes stay open for as long as QEMU runs.
        _, errors = process.communicate()

    assert process.returncode == -signal.SIGTERM
    assert b"still running" not in errors


def test_ctrl_c_ends_the_guest_and_keeps_its_log(tmp_path):
    script = "echo 'last words' >/dev/kmsg; echo ready; exec sleep infinity"
    options = ["--no-load", "--timeout", "300", "--log", tmp_path / "log"]
    # As at a terminal: tests that run in the background inherit an ignored SIGINT.
    job = {"process_group": 0, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with guest.start(*options, "--", "sh", "-c", script, **job) as process:
        assert process.stdout.readline() == b"ready\n"
        # A thread of the kernel prints to the console, and may do so later than the command.
        follow = ["timeout", "300", "tail", "--lines=+1", "--follow", tmp_path / "log"]
        with subprocess.Popen(follow, stdout=subprocess.PIPE) as tail:
            assert any(b"last words" in line for line in tail.stdout)
            tail.terminate()
        os.killpg(process.pid, signal.SIGINT)
        process.communicate()

    assert process.returncode in (-signal.SIGINT, 128 + signal.SIGINT)
    log = (tmp_path / "log").read_text(errors="replace")
    assert "Linux version" in log
    assert "last words" in log


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ("multiplanar=3", "rvivid: multiplanar is '3', but must be 1 to 2"),
        ("multiplaner=2", "rvivid: unknown parameter 'multiplaner'"),
        ("--dry-run", "rvivid: unknown parameter '--dry-run'"),
    ],
)
def test_a_wrong_parameter_is_named(parameters, complaint):
    result = guest.run("--params", parameters, "--", "echo", "ran")

    assert (result.returncode, result.stdout) == (guest.FAILED, "")
    assert complaint in result.stderr


def test_a_leak_fails_a_run_on_a_debug_kernel(tmp_path):
    shutil.copytree(Path(__file__).parent / "leaky", tmp_path, dirs_exist_ok=True)
    subprocess.run([guest.TOP / "scripts/kernel", "uml-debug"], check=True)
    make = ["make", "-s", "-C", "/cache/uml-debug", "ARCH=um", "LLVM=1", f"M={tmp_path}", "modules"]
    subprocess.run([guest.TOP / "scripts/toolchain", "run", *make], cwd=tmp_path, check=True)

    options = ["--kernel", "uml-debug", "--no-load", "--memory", "512", "--log", "kernel.log"]
    result = guest.run(*options, "--", "insmod", "leaky.ko", folder=tmp_path)

    assert result.returncode == guest.FAILED
    assert "unreferenced object" in result.stderr
    assert "(size 2048)" in result.stderr
    # The module keeps one of its 16 blocks, and a stale pointer on a stack may hide another.
    found = re.findall(r"(\d+) new suspected", (tmp_path / "kernel.log").read_text())
    assert sum(map(int, found)) in (14, 15)
