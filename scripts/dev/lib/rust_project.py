#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Prints a kernel's rust-project.json, with the crates that Kbuild declares added to it."""

import json
import re
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
DECLARATION = re.compile(r"\$\(call (?:library|crate),(.+?),(.*?)\)")
OF_THE_KERNEL = ["core", "kernel", "pin_init"]


def main(kernel_project: Path) -> None:
    project = json.loads(kernel_project.read_text())
    crates = project["crates"]
    numbers = {crate["display_name"]: number for number, crate in enumerate(crates)}
    kernel = crates[numbers["kernel"]]
    for crate in crates:
        crate["is_workspace_member"] = False

    for path, libraries in DECLARATION.findall((TOP / "Kbuild").read_text()):
        name = Path(path).name
        numbers[name] = len(crates)
        used = OF_THE_KERNEL + libraries.split()
        crates.append(
            {
                "display_name": name,
                "root_module": f"{TOP}/{path}.rs",
                "is_workspace_member": True,
                "edition": kernel["edition"],
                "cfg": [*kernel["cfg"], "MODULE", 'target_arch="x86_64"'],
                "deps": [{"crate": numbers[each], "name": each} for each in used],
                "env": {
                    "RUST_MODFILE": name,
                    "MEDIA_BINDINGS_DIR": f"{TOP}/build/stock/rust/bindings",
                },
                "source": {
                    "include_dirs": [f"{TOP}/{Path(path).parent}", f"{TOP}/build/stock/rust"],
                    "exclude_dirs": [],
                },
            }
        )
    json.dump(project, sys.stdout, indent=1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
