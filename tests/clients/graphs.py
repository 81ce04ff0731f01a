# SPDX-License-Identifier: GPL-2.0
"""Runs v4l2-compliance on media graphs, beside the kernel's vivid."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from nodes import CONFIGFS, TIMEOUT_S, Node, plug, run

REAL_CAMERA = "the kernel's vivid"


@dataclass(frozen=True)
class Job:
    """A device's settings, and the tool's options up to the path of its graph."""

    settings: dict
    options: str
    graph: str = "media"


def examine(arguments):
    """Returns the report, whether or not the tool is content."""
    words = ["--no-progress", *arguments.split()]
    return run("v4l2-compliance", *words, timeout=2 * TIMEOUT_S, check=False)


def run_jobs(jobs):
    """Returns a report for each job, and for REAL_CAMERA. All run at once, as they mostly sleep."""
    run("modprobe", "vivid", "node_types=1")
    arguments = {REAL_CAMERA: f"--device {Node.named('vivid-000-vid-cap')}"}
    run("modprobe", "rvivid", "n_devs=0")
    try:
        for name, job in jobs.items():
            arguments[name] = f"{job.options} {plug(CONFIGFS / name, job.settings)[job.graph]}"
        with ThreadPoolExecutor(len(arguments)) as pool:
            return dict(zip(arguments, pool.map(examine, arguments.values()), strict=True))
    finally:
        for folder in CONFIGFS.iterdir():
            folder.rmdir()
        run("rmmod", "vivid")


def complaints(report):
    """Returns each failure and warning, with its line in the tool's source."""
    assert "Total for " in report, report
    return set(re.findall(r"(?:fail|warn): .*|test .*: FAIL", report))


def assert_complies(reports, name):
    """A camera that calls itself vivid may fail what the real one fails. Nothing else may fail."""
    has_vivid_camera = re.search(r"\bvivid-\d+-vid-cap", reports[name])
    tolerated = complaints(reports[REAL_CAMERA]) if has_vivid_camera else set()
    assert complaints(reports[name]) <= tolerated, reports[name]


def count_nodes(report):
    return len(re.findall(r"^Total for \w+ device /dev/(?!media)", report, re.MULTILINE))
