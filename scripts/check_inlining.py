"""Fails if a compiled kernel calls a function that should have been inlined into it.

    python scripts/check_inlining.py OBJECT-FILE ...

A call spills every vector register, and can halve a kernel's speed without failing any test. The
files are ELF objects of cpp/kernels, for x86-64 or aarch64. OBJDUMP names the disassembler.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

TABLE_FILLERS = re.compile(r"add_\w+|with_arithmetic|\w*kernels?|\w*reader|writer|for_integers")
"""These run once for a plan, so they may call what they like."""

ALLOWED = {
    # These move a whole row or a ragged end, outside any loop over vectors.
    *("memcpy", "memmove", "memset"),
    # A hardened build calls this only to abort.
    "__stack_chk_fail",
    *(
        name
        for header in (Path(__file__).parent.parent / "cpp/kernels").glob("*.hpp")
        for name in re.findall(r"JACKET_SHARED_KERNEL[\w\s]*?(\w+)\(", header.read_text())
    ),
}

FUNCTION = re.compile(r"[0-9a-f]+ <(.+)>:$")
BRANCH = re.compile(r"\s+[0-9a-f]+:\s+(?:\w+ )*?(call|j\w+|blr?|b(?:\.\w+)?)\s+(\S+)(?: <(.+)>)?")
RELOCATION = re.compile(r"\s+[0-9a-f]+: R_\w+\s+(.+?)(?:[-+]0x[0-9a-f]+)?$")


def short_name(signature: str) -> str:
    """The name of a function, or of the one that a lambda is in, without its scopes and types."""
    name = re.sub(r"\(anonymous namespace\)|\+0x[0-9a-f]+$", "", signature)
    while name != (bare := re.sub(r"<[^<>]*>", "", name)):
        name = bare
    return re.split(r"::| ", name.partition("(")[0])[-1]


def calls(listing: list[str]) -> Iterator[tuple[str, str | None]]:
    """Each function with None, and then with each function that it calls or jumps to."""
    caller = ""
    for line, following in zip(listing, [*listing[1:], ""], strict=True):
        if start := FUNCTION.match(line):
            caller = start[1]
            yield caller, None
        elif branch := BRANCH.match(line):
            kind, operand, label = branch.groups()
            relocation = RELOCATION.match(following)
            callee = relocation[1] if relocation else label
            if kind in ("call", "bl", "blr"):
                yield caller, callee or operand
            elif callee and not callee.startswith((caller, ".text")):
                yield caller, callee


def faults(path: str) -> set[tuple[str, str]]:
    command = [os.environ.get("OBJDUMP", "objdump"), "-drC", "--no-show-raw-insn", path]
    found = set(calls(subprocess.check_output(command, text=True).splitlines()))
    if not found:
        sys.exit(f"{path} has no code to check")
    return {
        (caller, callee)
        for caller, callee in found
        if callee is not None
        and not TABLE_FILLERS.fullmatch(short_name(caller))
        and short_name(callee) not in ALLOWED
    }


def main(paths: list[str]) -> int:
    if not paths:
        sys.exit(__doc__)
    count = 0
    for path in paths:
        found = faults(path)
        count += len(found)
        for caller, callee in sorted({tuple(map(short_name, pair)) for pair in found}):
            print(f"{path}: {caller} calls {callee}")
    print(f"{count} calls that should have been inlined, in {len(paths)} files of kernels")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
