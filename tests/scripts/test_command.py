# SPDX-License-Identifier: GPL-2.0
"""What a command finds in the guest, and what comes back from it. One boot serves all."""

import random
import re
import socket
import subprocess
import time
from types import SimpleNamespace

import guest
import pytest

# More than a pipe holds, and not text.
DATA = random.Random(1).randbytes(300_000)
ARGUMENTS = ["two words", "", "$HOME", "it's", "a\nb", "--help"]

SCRIPT = r"""#!/bin/sh
echo ready
cat
echo complaint >/dev/stderr

printf '%s\0' "$@" >arguments
printf '%s' "$GREETING" >variable
echo "$(id -u) $PWD" >identity
cp from-host copy
cat /sys/class/video4linux/*/name >nodes
modprobe vivid node_types=1 && cat /sys/class/video4linux/*/name >nodes-with-vivid
ls -d /dev/udmabuf >facilities
stat -fc %T /sys/kernel/config /sys/kernel/debug >>facilities
cut -d ' ' -f 1 /proc/uptime >uptime
touch /usr/bin/left-by-a-guest
echo 'a line for the log' >/dev/kmsg

sleep infinity &
exit 42
"""


def attach_and_detach(path):
    """Speaks gdb's remote protocol, and returns all that the guest said."""
    with socket.socket(socket.AF_UNIX) as debugger:
        debugger.settimeout(guest.PATIENCE_S)
        debugger.connect(str(path))
        said = b""
        for packet, answer in (b"$?#3f", b"#"), (b"+$D#44", b"$OK"):
            debugger.sendall(packet)
            while answer not in said:
                said += debugger.recv(1) or pytest.fail(f"the guest hung up after {said}")
    return said


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guest") / "spaces, and a comma"
    folder.mkdir()
    (folder / "from-host").write_text("written on the host")
    program = folder / "arch=amd64/test"
    program.parent.mkdir()
    program.write_text(SCRIPT)
    program.chmod(0o755)

    options = ["--params", "n_devs=2 node_types=0x1,0x100", "--env", "GREETING=good day"]
    options += ["--log", "kernel.log", "--timeout", "300", "--gdb", "gdb"]
    command = ["./arch=amd64/test", *ARGUMENTS]
    start = time.monotonic()
    with guest.start(*options, "--", *command, folder=folder) as process:
        # The command cannot end before it has had its input.
        early = process.stdout.readline()
        stop_reply = attach_and_detach(folder / "gdb")
        stdout, stderr = process.communicate(DATA)
    return SimpleNamespace(
        folder=folder,
        early=early,
        stop_reply=stop_reply,
        stdout=stdout,
        stderr=stderr,
        status=process.returncode,
        seconds=time.monotonic() - start,
    )


def test_a_debugger_can_stop_the_guest(run):
    assert re.search(rb"\$T..thread:", run.stop_reply)


def test_the_guests_clock_does_not_outrun_the_hosts(run):
    assert float((run.folder / "uptime").read_text()) <= run.seconds


def test_output_arrives_while_the_command_runs(run):
    assert run.early == b"ready\n"


def test_input_and_output_are_unchanged(run):
    assert run.stdout == DATA


def test_errors_have_their_own_stream(run):
    assert run.stderr.splitlines()[-1] == b"complaint"


def test_the_status_is_the_commands_despite_a_process_left_running(run):
    assert run.status == 42


def test_arguments_and_variables_are_unchanged(run):
    assert (run.folder / "arguments").read_text().split("\0")[:-1] == ARGUMENTS
    assert (run.folder / "variable").read_text() == "good day"


def test_runs_as_root_in_the_callers_folder(run):
    assert (run.folder / "identity").read_text() == f"0 {run.folder}\n"
    assert (run.folder / "copy").read_text() == "written on the host"


def test_the_module_gets_its_parameters(run):
    nodes = (run.folder / "nodes").read_text().split()
    assert nodes == ["rvivid-000-vid-cap", "rvivid-001-vid-out"]


def test_vivid_and_the_kernels_facilities_are_ready(run):
    assert "vivid-000-vid-cap" in (run.folder / "nodes-with-vivid").read_text().split()
    facilities = (run.folder / "facilities").read_text().split()
    assert facilities == ["/dev/udmabuf", "configfs", "debugfs"]


@pytest.mark.usefixtures("run")
def test_changes_to_the_system_stay_in_the_guest():
    check = [guest.TOP / "scripts/toolchain", "run", "ls", "/usr/bin"]
    programs = subprocess.check_output(check, text=True).split()
    assert "qemu-system-x86_64" in programs
    assert "left-by-a-guest" not in programs


def test_the_kernels_log_is_kept(run):
    log = (run.folder / "kernel.log").read_text(errors="replace")
    assert "Linux version" in log
    assert "a line for the log" in log
