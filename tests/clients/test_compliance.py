# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance, with its streaming tests."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from nodes import Node, run

SETTINGS = {
    "single-planar": {"multiplanar": 1, "legacy": 0},
    "multi-planar": {"multiplanar": 2, "legacy": 0},
    "single-planar-legacy": {"multiplanar": 1, "legacy": 1},
    "multi-planar-legacy": {"multiplanar": 2, "legacy": 1},
}
KINDS = {"vid-cap": 0x1, "vid-out": 0x100}
FRAMEBUFFER = 0x10000
NODES = {f"{setting}-{kind}": (setting, kind) for setting in SETTINGS for kind in KINDS}
NAMES = [*NODES, "sample"]
LEGACY = [name for name in NODES if "legacy" in name]

FRAMES = 10
# The tool streams at the highest rate with two buffers, and warns of a dropped frame. A busy
# machine cannot promise to queue a buffer again in time, so the frames wait for it.
PATIENCE_MS = 60000
# The sample driver has no such control, so it gets no more frames than buffers.
SAMPLE_FRAMES = 2

# Of a driver that does not orphan buffers, the tool wants EBUSY from a queue that merely imported
# a dma-buf which is still open. The API has no such rule. It tries twice.
IMPORTER_WARNINGS = ["Can free buffers even if exported DMABUF fds still open"] * 2

# The tool counts "OK (Not Supported)" as a pass.
MUST_RUN = {
    "VIDIOC_REQBUFS/CREATE_BUFS/QUERYBUF",
    "VIDIOC_REMOVE_BUFS",
    "VIDIOC_EXPBUF",
    "read/write",
    "blocking wait",
}


@pytest.fixture(scope="module")
def bench(load_rvivid):
    """Returns each node under test, and a camera of its own that exports dma-bufs for it."""
    tested = [
        SETTINGS[setting] | {"node_types": KINDS[kind] | FRAMEBUFFER}
        for setting, kind in NODES.values()
    ]
    exporter = SETTINGS["single-planar"] | {"node_types": KINDS["vid-cap"]}
    devices = load_rvivid(tested + [exporter] * len(NAMES))
    run("modprobe", "rvivid_sample")

    nodes = {name: devices.pop(0).node(kind) for name, (_, kind) in NODES.items()}
    for node in nodes.values():
        node.set_controls(late_buffer_patience_ms=PATIENCE_MS)
    nodes["sample"] = Node.named("rvivid-sample")
    return {name: (node, devices.pop().node("vid-cap")) for name, node in nodes.items()}


def examine(bench, names, *, with_exporter):
    """Runs the tool on all the nodes at once, as it spends most of its time waiting."""

    def examine_one(name):
        node, exporter = bench[name]
        options = [f"--streaming={SAMPLE_FRAMES if name == 'sample' else FRAMES}"]
        options += ["--expbuf-device", exporter] if with_exporter else []
        return run("v4l2-compliance", "--no-progress", "--device", node, *options)

    with ThreadPoolExecutor(len(names)) as pool:
        return {name: pool.submit(examine_one, name) for name in names}


@pytest.fixture(scope="module")
def reports(bench):
    return examine(bench, NAMES, with_exporter=True)


@pytest.fixture(scope="module")
def reports_without_exporter(bench):
    return examine(bench, LEGACY, with_exporter=False)


def warnings_of(report):
    """Checks that nothing failed, and returns the warnings."""
    warnings = re.findall(r"warn: \S+: (.*)", report)
    assert f"Failed: 0, Warnings: {len(warnings)}\n" in report, report
    return warnings


@pytest.mark.parametrize("name", NAMES)
def test_complies(reports, name):
    assert warnings_of(reports[name].result()) == (IMPORTER_WARNINGS if name in LEGACY else [])


@pytest.mark.parametrize("name", NAMES)
def test_every_streaming_method_is_tried(reports, name):
    results = re.findall(r"\ttest (.+): (.+)", reports[name].result())
    passed = {test for test, result in results if result == "OK"}
    streaming = {test for test, _ in results if re.match("MMAP|USERPTR|DMABUF", test)}

    assert {test.split()[0] for test in streaming} == {"MMAP", "USERPTR", "DMABUF"}
    assert MUST_RUN | streaming <= passed


@pytest.mark.parametrize("name", LEGACY)
def test_legacy_has_no_warning_without_an_exporter(reports_without_exporter, name):
    assert warnings_of(reports_without_exporter[name].result()) == []


@pytest.mark.parametrize("name", NODES)
def test_the_overlay_is_examined(reports, name):
    assert "\ttest VIDIOC_G_FBUF: OK\n" in reports[name].result()
