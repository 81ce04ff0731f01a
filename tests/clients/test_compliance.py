# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance, with its streaming tests."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from nodes import Node, run

FRAMES = 3
# The tool warns of a dropped frame, so it must keep up even on a busy machine.
FRAMES_PER_SECOND = 2

SETTINGS = {
    "single-planar": {"multiplanar": 1, "legacy": 0},
    "multi-planar": {"multiplanar": 2, "legacy": 0},
    "single-planar-legacy": {"multiplanar": 1, "legacy": 1},
    "multi-planar-legacy": {"multiplanar": 2, "legacy": 1},
}
KINDS = {"vid-cap": 0x1, "vid-out": 0x100}
RATE_OPTIONS = {"vid-cap": "--set-parm", "vid-out": "--set-output-parm"}
CASES = [(setting, kind) for setting in SETTINGS for kind in KINDS]

# The tool counts "OK (Not Supported)" as a pass.
MUST_RUN = {
    "VIDIOC_REQBUFS/CREATE_BUFS/QUERYBUF",
    "VIDIOC_REMOVE_BUFS",
    "VIDIOC_EXPBUF",
    "read/write",
    "blocking wait",
}


@pytest.fixture(scope="module")
def reports(load_rvivid):
    """Starts the tool on every node at once, as it mostly waits for frames."""
    settings = [SETTINGS[setting] | {"node_types": KINDS[kind]} for setting, kind in CASES]
    exporter = SETTINGS["single-planar"] | {"node_types": KINDS["vid-cap"]}
    devices = load_rvivid(settings + [exporter] * (len(CASES) + 1))
    run("modprobe", "rvivid_sample")

    tested = {}
    for setting, kind in CASES:
        node = tested[setting, kind] = devices.pop(0).node(kind)
        node.ctl(f"{RATE_OPTIONS[kind]}={FRAMES_PER_SECOND}")
    tested["sample"] = Node.named("rvivid-sample")

    with ThreadPoolExecutor(len(tested)) as pool:
        return {
            name: pool.submit(examine, node, devices.pop().node("vid-cap"))
            for name, node in tested.items()
        }


def examine(node, exporter):
    return run("v4l2-compliance", "-d", node, f"-s{FRAMES}", "--expbuf-device", exporter)


def assert_complies(report):
    results = re.findall(r"\ttest (.+): (.+)", report)
    passed = {name for name, result in results if result == "OK"}
    streaming = {name for name, _ in results if re.match("MMAP|USERPTR|DMABUF", name)}

    assert re.search(r"^Total for .* Failed: 0, Warnings: 0$", report, re.MULTILINE), report
    assert {name.split()[0] for name in streaming} == {"MMAP", "USERPTR", "DMABUF"}, report
    assert MUST_RUN | streaming <= passed, report


@pytest.mark.parametrize(("setting", "kind"), CASES)
def test_node_complies(reports, setting, kind):
    assert_complies(reports[setting, kind].result())


def test_sample_driver_complies(reports):
    assert_complies(reports["sample"].result())
