# SPDX-License-Identifier: GPL-2.0

"""Measures rvivid beside vivid, vim2m and vicodec. scripts/dev/bench builds what that takes."""

import argparse
import json
import re
import sys
from itertools import groupby

from guest import TOP, Failure, Guest
from plot import plot
from results import summarize, table
from rows import GROUPS

PAGE = TOP / "Documentation/performance.rst"
TABLE_IN_PAGE = re.compile(r"(?<=\.\. table of scripts/dev/bench --docs\n\n).*?(?=\n\n)", re.DOTALL)


def parse_arguments():
    names = [group.name for group in GROUPS]
    parser = argparse.ArgumentParser(
        prog="scripts/dev/bench",
        description="Prints a table of ratios, and leaves build/bench.json and build/bench.svg.",
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", choices=names, help=", ".join(names))
    parser.add_argument("--docs", action="store_true", help="put the results in the manual")
    parser.add_argument("--check", action="store_true", help=argparse.SUPPRESS)

    arguments = parser.parse_args()
    if arguments.docs and arguments.rows:
        parser.error("--docs needs all rows")
    if arguments.check:
        parser.exit()
    return arguments


def measure(groups):
    for machine, its_groups in groupby(groups, key=lambda group: group.machine):
        with Guest(*machine) as guest:
            for group in its_groups:
                print(f"rvivid: measuring: {group.name}", file=sys.stderr)
                repeats = [list(group.run(guest)) for _ in range(group.repeats)]
                yield from map(summarize, zip(*repeats))


def main():
    arguments = parse_arguments()
    groups = [group for group in GROUPS if group.name in arguments.rows or not arguments.rows]
    try:
        rows = list(measure(groups))
    except Failure as failure:
        sys.exit(f"rvivid: error: {failure}\n        Its messages are above.")

    (TOP / "build/bench.json").write_text(json.dumps(rows, indent=2) + "\n")
    (TOP / "build/bench.svg").write_text(plot(rows))
    if arguments.docs:
        PAGE.write_text(TABLE_IN_PAGE.sub(lambda _: table(rows), PAGE.read_text()))
        PAGE.with_suffix(".svg").write_text(plot(rows))

    print(table(rows))
    print(f"{sum(row['met'] for row in rows)} of {len(rows)} targets met")


if __name__ == "__main__":
    main()
