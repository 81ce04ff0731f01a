# SPDX-License-Identifier: GPL-2.0
"""The long forms of v4l2-compliance. `make soak` names this file; pytest does not collect it."""

import re

import pytest
from compliance import S_VIDEO_LAST, examine, warnings_of
from nodes import PACED, UNPACED

NODES = [(kind, 1) for kind in PACED] + [("vid-cap", 2), ("vid-out", 2)]
TIMEOUT_S = 7200

# The tool streams every format at every size and rate. Neither depends on the other in the
# driver, so each sweep holds one of them still.
SWEEPS = {
    "webcam-sizes": {"num_inputs": 1, "rates": 30},
    "webcam-rates": {"num_inputs": 1, "formats": "YUYV+MJPG", "sizes": "320x180"},
    "multi-planar": {"num_inputs": 1, "multiplanar": 2, "rates": 30, "sizes": "320x180"},
    "tv": {"num_inputs": 1, "input_types": 1},
    "hdmi": {"num_inputs": 1, "input_types": 3},
}


@pytest.mark.parametrize(("kind", "multiplanar"), NODES)
def test_streams_in_real_time_on_every_connector(load_rvivid, kind, multiplanar):
    order = S_VIDEO_LAST if kind.startswith("vbi") else {}
    device, other = load_rvivid([order | {"multiplanar": multiplanar}] * 2)
    node, exporter = device.node(kind), other.node("vid-cap")
    node.set_controls(late_buffer_patience_ms=60000)
    exporter.ctl("--set-fmt-video=width=1280,height=720")

    options = ["--streaming", "--stream-all-io", "--expbuf-device", exporter]
    assert warnings_of(examine(node, *options, timeout=TIMEOUT_S)) == []


@pytest.mark.parametrize("sweep", SWEEPS)
def test_streams_in_every_format(load_rvivid, sweep):
    camera = load_rvivid([SWEEPS[sweep] | {"node_types": "vid-cap"}])[0].node("vid-cap")
    camera.set_controls(frame_clock=UNPACED)
    report = examine(camera, "--stream-all-formats=2", timeout=TIMEOUT_S)

    assert warnings_of(report) == []
    assert set(re.findall(r"test MMAP for Format (.+?), ", report)) == set(camera.fourccs())
