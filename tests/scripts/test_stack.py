# SPDX-License-Identifier: GPL-2.0
"""The module's use of the kernel stack, which CONFIG_FRAME_WARN does not check for Rust."""

import functools
import re
import subprocess
from pathlib import Path

MODULE = Path(__file__).parents[2] / "build/stock/rvivid.ko"
# Of 16 KiB. The rest is for calls through pointers, the kernel's own frames, and a preemption.
LIMIT = 10 * 1024


def read_functions():
    """Returns the size of each function's frame, and the functions that it calls directly."""
    command = ["objdump", "--disassemble", "--reloc", "--no-show-raw-insn", MODULE]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    frames, calls = {}, {}
    for name, body in re.findall(r"^\w+ <(\S+)>:\n((?:.+\n)+)", text, re.MULTILINE):
        reserved = sum(int(size, 16) for size in re.findall(r"\tsub +\$(0x\w+),%rsp", body))
        frames[name] = 8 + 8 * body.count("\tpush") + reserved
        calls[name] = re.findall(r"\tcall +\w+ <([^+>]+)>|R_X86_64_PLT32\s+([^\s-]+)", body)
    return frames, {name: {a or b for a, b in pairs} for name, pairs in calls.items()}


def test_deepest_call_chain_leaves_room():
    frames, calls = read_functions()
    entered = set()

    @functools.cache
    def deepest(name):
        if name not in frames or name in entered:
            return 0, ()
        entered.add(name)
        depth, chain = max(map(deepest, sorted(calls[name])), default=(0, ()))
        entered.remove(name)
        return frames[name] + depth, (f"{frames[name]} {name}", *chain)

    assert len(deepest("init_module")[1]) > 3, "the calls were not understood"
    depth, chain = max(map(deepest, frames))
    assert depth <= LIMIT, "\n".join(chain)
