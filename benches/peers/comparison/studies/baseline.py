"""Times our examples against those of an earlier commit."""

import json
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from ..simulators import REPOSITORY, TARGET, build_example, output

# Each workload, with how many times as fast as the first release it is meant to be.
AIMS = {
    "microcircuit --precision f32": 2,
    "brunel_stdp": 2,
    "cuba --neurons 4000000 --duration 0.05": 2,
    "brunel --neurons 125000 --duration 0.2": 1.5,
    "cuba": 1.2,
    "coba": 1.2,
    "cobahh": 1,
    "brunel": 1,
}
MOST_ROUNDS = 9
PATIENCE_S = 20.0
"""A pair of runs is repeated only while its repeats have taken less than this."""


def _build_at(commit: str) -> Path:
    """Builds the examples of a commit, and gives their folder."""
    tree = TARGET / "peers" / output("git", "rev-parse", "--short=7", commit).strip()
    if not tree.exists():
        tree.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=REPOSITORY)
        subprocess.run(["tar", "-x"], input=archive, cwd=tree, check=True)
    output("cargo", "build", "--release", "--examples", "--target-dir=target", cwd=tree)
    return tree / "target/release/examples"


def _ratio(programs: list[str], flags: list[str]) -> str:
    """The median of the first program's time over the second's, and the number of rounds."""
    ratios: list[float] = []
    started = time.monotonic()
    while len(ratios) < MOST_ROUNDS and time.monotonic() - started < PATIENCE_S:
        lines = [output(program, "--threads", "1", "--json", *flags) for program in programs]
        old, new = (json.loads(line)["run_s"] for line in lines)
        ratios.append(old / new)
    return f"{median(ratios):.2f} ({len(ratios)})"


def table(commit: str, avx2: bool) -> Iterator[str]:
    """The lines of a Markdown table, for one thread."""
    old = _build_at(commit)
    new = {name: build_example(name) for name in {line.split()[0] for line in AIMS}}
    yield "| Workload | Aim | Times as fast (rounds) | Both held to AVX2 |"
    yield "|---|--:|--:|--:|"
    for line, aim in AIMS.items():
        name, *flags = line.split()
        programs = [str(old / name), new[name]]
        best = _ratio(programs, flags)
        held = _ratio(programs, [*flags, "--instruction-set", "avx2"]) if avx2 else ""
        yield f"| `{line}` | {aim} | {best} | {held} |"
