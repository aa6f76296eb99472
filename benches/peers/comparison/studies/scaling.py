"""Our own times against each other: sizes, threads, build flags, rebuilding and cliffs."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from ..peer import weighed
from ..simulators import REPOSITORY, TARGET

PLAIN, NATIVE = TARGET, TARGET / "native"
EXAMPLES = ("cuba", "coba", "cobahh", "brunel", "brunel_stdp")
ROUNDS = 21
FEW_ROUNDS = 7

Row = tuple[str, str]


@dataclass(frozen=True)
class Run:
    """What one run of an example took."""

    seconds: float
    synapses: int
    peak_bytes: int


Series = tuple[Run, ...]


def _build(target: Path, *examples: str) -> None:
    flags = {"RUSTFLAGS": "-C target-cpu=native"} if target == NATIVE else {}
    command = ["cargo", "build", "--quiet", "--release", "--target-dir", str(target)]
    command += [f"--example={name}" for name in examples]
    subprocess.run(command, cwd=REPOSITORY, env=os.environ | flags, check=True)


def _run(line: str, target: Path = PLAIN) -> Run:
    name, *flags = line.split()
    command = [str(target / "release" / "examples" / name), "--json", *flags]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "peak_bytes")
        result = json.loads(subprocess.check_output(weighed(command, report)))
        return Run(result["run_s"], result["synapses"], int(report.read_text()))


def _in_turns(*runs: str | tuple[str, Path], rounds: int = ROUNDS) -> list[Series]:
    """Runs each so many times. They take turns, so that a slow spell hits them all."""
    pairs = [(run, PLAIN) if isinstance(run, str) else run for run in runs]
    results = [[_run(*pair) for pair in pairs] for _ in range(rounds)]
    return list(zip(*results, strict=True))


def _ratio(above: Series, below: Series) -> float:
    """The median over the rounds. Best times would compare who had the luckiest moment."""
    return median(a.seconds / b.seconds for a, b in zip(above, below, strict=True))


def _threads() -> Iterator[Row]:
    for name in ("cobahh", "brunel"):
        one, two = _in_turns(f"{name} --threads 1", f"{name} --threads 2")
        yield f"`{name}`: one thread over two", f"{_ratio(one, two):.2f}"
    for neurons, duration in (
        (10, 50),
        (100, 30),
        (1000, 10),
        (10**4, 2),
        (10**5, 0.3),
        (10**6, 0.03),
    ):
        line = f"cuba --neurons {neurons} --duration {duration}"
        lines = (line, f"{line} --threads 1", f"{line} --threads 2")
        default, *fixed = _in_turns(*lines, rounds=FEW_ROUNDS if neurons > 10**5 else ROUNDS)
        ratio = max(_ratio(default, series) for series in fixed)
        yield (
            f"`cuba`, {neurons:,} neurons: default over the better of 1 and 2 threads",
            f"{ratio:.2f}",
        )
    two, many = _in_turns("cuba --threads 2", "cuba --threads 16")
    yield "`cuba`: 16 threads asked for over 2", f"{_ratio(many, two):.2f}"


def _sizes() -> Iterator[Row]:
    small, large = _in_turns(
        *(f"cuba --threads 1 --neurons {n} --duration 0.2" for n in (40_000, 400_000)),
        rounds=FEW_ROUNDS,
    )
    yield (
        "`cuba`: cost of a neuron's step with 400,000 over 40,000",
        f"{_ratio(large, small) / 10:.2f}",
    )
    line = "cuba --threads 1 --unrecorded"
    short, long = _in_turns(line, f"{line} --duration 100", rounds=FEW_ROUNDS)
    yield "`cuba`: 100 s over 10 s, in time", f"{_ratio(long, short):.1f}"
    growth = long[0].peak_bytes / short[0].peak_bytes
    yield "`cuba`: 100 s over 10 s, in peak memory", f"{growth:.2f}"
    recorded, unrecorded = _in_turns("cuba --threads 1", line)
    yield "`cuba`: recording every spike over none", f"{_ratio(recorded, unrecorded):.2f}"
    brunel = _run("brunel --unrecorded")
    yield (
        "`brunel`: peak bytes of the whole process per synapse",
        f"{brunel.peak_bytes / brunel.synapses:.2f}",
    )


def _builds() -> Iterator[Row]:
    for name in EXAMPLES:
        line = f"{name} --threads 1" + (" --duration 0.2" if name == "brunel_stdp" else "")
        plain, native = _in_turns(line, (line, NATIVE), rounds=FEW_ROUNDS)
        yield (
            f"`{name}`: no flags over `target-cpu=native`",
            f"{_ratio(plain, native):.2f}",
        )
    # A release build is not incremental, so a touch costs what an edit does.
    (REPOSITORY / "examples" / "cobahh.rs").touch()
    started = time.perf_counter()
    _build(PLAIN, "cobahh")
    yield (
        "`cobahh`: seconds to rebuild, for both precisions",
        f"{time.perf_counter() - started:.1f}",
    )


def main() -> None:
    """Prints the table of docs/performance.md."""
    for target in (PLAIN, NATIVE):
        _build(target, *EXAMPLES)
    print("| Measure | Result |\n|---|--:|")
    for rows in (_threads, _sizes, _builds):
        for label, value in rows():
            print(f"| {label} | {value} |", flush=True)
    subprocess.run(["cargo", "bench", "--quiet", "--bench=cliffs"], cwd=REPOSITORY, check=True)
