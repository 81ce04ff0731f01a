# SPDX-License-Identifier: GPL-2.0
"""v4l2-compliance on whole graphs. `make soak` names this file; pytest does not collect it."""

import pytest
from graphs import Job, assert_complies, count_nodes, run_jobs

JOBS = {
    "rvivid": Job({"node_types": "all"}, "--media-device"),
    "vivid": Job({"compat": "vivid"}, "--streaming=4 --media-device"),
}
NODES = {"rvivid": 11, "vivid": 7}


@pytest.fixture(scope="module")
def reports(load_rvivid):
    return run_jobs(JOBS)


@pytest.mark.parametrize("name", JOBS)
def test_the_whole_graph_complies(reports, name):
    assert_complies(reports, name)
    assert count_nodes(reports[name]) == NODES[name]
