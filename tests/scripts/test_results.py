# SPDX-License-Identifier: GPL-2.0
"""What scripts/dev/test prints of a log that has failures."""

import subprocess

import pytest
from guest import TOP

KTAP = (
    "# a.c:1:first:Expected 1 == 2\nnot ok 1 a:first\n",
    "# chatter\nok 2 a:second\n",
)
CARGO = (
    "test a ... FAILED\n---- a stdout ----\nassertion failed: 1 == 2\ntest result: FAILED.\n",
    "chatter\ntest b ... ok\n",
)
PYTEST = (
    "E       assert 1 == 2\n===== short test summary info =====\nFAILED a.py::a\n",
    "PASSED a.py::b\n",
)


@pytest.mark.parametrize(
    ("failure", "success"), [KTAP, CARGO, PYTEST], ids=["KTAP", "cargo", "pytest"]
)
def test_each_failure_is_printed_however_much_follows_it(tmp_path, failure, success):
    log = tmp_path / "log"
    log.write_text((success + failure + success * 500) * 2)
    script = '. scripts/dev/lib/results.sh && print_failures "$0"'

    assert subprocess.check_output(["bash", "-c", script, log], cwd=TOP, text=True) == failure * 2
