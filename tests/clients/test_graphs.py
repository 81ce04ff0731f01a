# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance on media graphs, and on the nodes of compat=vivid.

Of a driver named vivid the tool also tries the error injection, more of the requests, and
Disconnect. It sleeps for seconds at each node of a graph, so here most graphs have one node.
soak_graphs.py walks whole ones.
"""

import pytest
from compliance import ONE_S_VIDEO, passed_in
from graphs import Job, assert_complies, count_nodes, run_jobs

VIVID = {"compat": "vivid"}
VIVID_KINDS = ["vid-cap", "vid-out", "vbi-cap", "vbi-out", "sdr-cap", "meta-cap", "meta-out"]
STREAM = "--streaming=4 --media-device"

JOBS = {
    "rvivid-topology": Job({"node_types": "all"}, "--media-device-only"),
    "vivid-topology": Job(VIVID, "--media-device-only"),
    "rvivid-loop": Job({"node_types": "vid-cap vid-out"}, "--media-device"),
    "vim2m": Job(VIVID | {"node_types": "convert"}, STREAM, "media-convert"),
} | {
    kind: Job(VIVID | {"node_types": kind} | (ONE_S_VIDEO if "vbi" in kind else {}), STREAM)
    for kind in VIVID_KINDS
}


@pytest.fixture(scope="module")
def reports(load_rvivid):
    return run_jobs(JOBS)


@pytest.mark.parametrize("name", JOBS)
def test_complies(reports, name):
    assert_complies(reports, name)
    assert "MEDIA_IOC_G_TOPOLOGY" in passed_in(reports[name])


def test_the_nodes_of_a_graph_are_examined(reports):
    assert count_nodes(reports["rvivid-loop"]) == 2
    assert {"Requests", "MMAP (select, REQBUFS)"} <= passed_in(reports["vim2m"])


@pytest.mark.parametrize("kind", VIVID_KINDS)
def test_what_only_vivid_gets_is_tried(reports, kind):
    assert {"Requests", "Disconnect", "MMAP (select, REQBUFS)"} <= passed_in(reports[kind])
