# SPDX-License-Identifier: GPL-2.0
"""Runs v4l2-compliance, and reads its reports."""

import re

from nodes import TIMEOUT_S, run

# The tool streams only the buffer types that the last input or output has, which on HDMI is no VBI.
S_VIDEO_LAST = {"input_types": 0b10_01_11_00, "output_types": 0b01}
ONE_S_VIDEO = {"num_inputs": 1, "input_types": 2, "num_outputs": 1, "output_types": 0}


def examine(node, *options, timeout=TIMEOUT_S):
    """The tool warns of a dropped frame, so a paced node must be patient, or its clock unpaced."""
    return run("v4l2-compliance", "--no-progress", "--device", node, *options, timeout=timeout)


def warnings_of(report):
    """Checks that nothing failed, and returns the warnings."""
    warnings = re.findall(r"warn: \S+: (.*)", report)
    assert f"Failed: 0, Warnings: {len(warnings)}\n" in report, report
    return warnings


def passed_in(report):
    """The tool counts "OK (Not Supported)" as a pass. This does not."""
    return set(re.findall(r"\ttest (.+): OK\n", report))


def streaming_parts(report):
    """Returns the part of the report for each input or output that was streamed."""
    return re.split(r"\nTest (?:in|out)put \d+:\n", report)[1:]
