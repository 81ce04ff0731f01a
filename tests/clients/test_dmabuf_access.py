# SPDX-License-Identifier: GPL-2.0
"""The CPU touches an imported dma-buf only between the calls that tell its exporter so."""

import re
from pathlib import Path

import pytest
from nodes import run

# User-Mode Linux has no function tracer.
pytestmark = pytest.mark.stock

TRACING = Path("/sys/kernel/tracing")
FRAMES = 5


@pytest.fixture
def trace():
    """Traces the two calls, and returns a function that lists them as "begin" and "end"."""
    run("busybox", "mount", "-t", "tracefs", "tracefs", TRACING)
    (TRACING / "set_ftrace_filter").write_text("dma_buf_begin_cpu_access dma_buf_end_cpu_access")
    (TRACING / "current_tracer").write_text("function")
    yield lambda: re.findall(r": dma_buf_(\w+)_cpu_access", (TRACING / "trace").read_text())
    (TRACING / "current_tracer").write_text("nop")
    run("busybox", "umount", TRACING)


@pytest.mark.parametrize(("kind", "option"), [("vid-cap", "stream"), ("vid-out", "stream-out")])
def test_each_use_is_bracketed(load_rvivid, trace, kind, option):
    importer, exporter = load_rvivid([{"node_types": 0x101}] * 2)
    importer.node(kind).ctl(
        f"--export-device={exporter.node(kind)}", f"--{option}-dmabuf", f"--stream-count={FRAMES}"
    )

    calls = trace()
    assert calls.count("begin") == calls.count("end") >= FRAMES
    # Not one pair for each buffer, but one for each time that it is queued.
    assert "end begin" in " ".join(calls)
