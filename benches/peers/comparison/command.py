"""The command line: choose the jobs, measure them, and write up all that has been measured."""

import argparse
import math
import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from . import chart, machine, report
from .results import Results
from .simulators import REPOSITORY, TARGET, RunError, Simulators
from .studies import baseline, device, drives
from .turns import PATIENCE_S, in_turns
from .workloads import BRIAN2, MICROCIRCUIT, NEST, OURS, WORKLOADS, Job, jobs

SIMULATORS = {"ours": OURS, "brian2": BRIAN2, "nest": NEST}
CHART = "performance.svg"


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Time Brian2, NEST and our examples, and write docs/performance.md.",
        epilog="Earlier results of the workloads and simulators that are not chosen are kept. "
        "A trial with --neurons or --duration writes to peers/trial/ in cargo's target folder.",
    )
    add = parser.add_argument
    add("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    add("--simulators", nargs="+", choices=SIMULATORS, default=list(SIMULATORS))
    add(
        "--repeats",
        type=int,
        default=9,
        help=f"at most, and none after {PATIENCE_S:g} s (default 9)",
    )
    add("--resume", action="store_true", help="measure only what has no result yet")
    add(
        "--scale",
        type=_positive,
        help="of the microcircuit (default: the most that NEST has room for)",
    )
    add("--neurons", type=_positive, help="for a trial: the size of the other workloads")
    add("--duration", type=_positive, help="for a trial: simulated seconds")
    add("--python", type=Path, help="one that has Brian2 and NEST (default: install them)")
    add(
        "--device",
        type=Path,
        metavar="SCRIPT",
        help="instead, time our Brian2 device on a standalone script that takes a workload's name "
        "and prints `run_s` and `rate_hz` as JSON; the Python must have our package",
    )
    add("--drives", action="store_true", help="instead, time the microcircuit with both its drives")
    add("--baseline", metavar="COMMIT", help="instead, time our examples against that commit's")
    options = parser.parse_args()
    if flags := [name for name in ("RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS") if os.environ.get(name)]:
        parser.error(f"unset {flags[0]}: the comparison is of a plain release build")
    return options


def _plan(options: argparse.Namespace, results: Results) -> list[Job]:
    """The jobs of all simulators on the chosen workloads."""
    earlier = next((job.size for job, _ in results if job.workload == MICROCIRCUIT.name), None)
    keeps_earlier = options.resume or set(options.simulators) != set(SIMULATORS)
    scale = options.scale or (keeps_earlier and earlier) or machine.largest_scale()
    possible: list[Job] = []
    for workload in (WORKLOADS[name] for name in dict.fromkeys(options.workloads)):
        size = scale if workload is MICROCIRCUIT else options.neurons or workload.neurons
        possible += jobs(
            workload, size, options.duration or workload.duration_s, machine.has_avx512()
        )
    return possible


def _measure(options: argparse.Namespace, results: Results) -> list[str]:
    """Returns the jobs that failed, none of which stops the others."""
    possible = _plan(options, results)
    wanted = {SIMULATORS[name] for name in options.simulators}
    chosen = [job for job in possible if job.simulator in wanted]
    if options.resume:
        chosen = [job for job in chosen if job not in results]
    simulators = Simulators(options.python)
    for job in chosen:
        simulators.prepare(job)
    kept = set(possible) - set(chosen)
    results.discard(lambda job: job.workload in options.workloads and job not in kept)
    failures = []
    for workload in dict.fromkeys(job.workload for job in chosen):
        print(f"measuring {workload}", file=sys.stderr)
        with ExitStack() as stack:
            its = (job for job in chosen if job.workload == workload)
            runners = {job: stack.enter_context(simulators.runner(job)) for job in its}
            outcomes = in_turns(runners, max(options.repeats, 1))
        for job, outcome in outcomes.items():
            label = f"{job.workload}, {job.contender}, {job.setting}"
            if isinstance(outcome, RunError):
                failures.append(label)
                print(f"{label}: {outcome}", file=sys.stderr)
            else:
                results.add(job, outcome)
                print(f"{label}: {report.figure(outcome.run_s)} s", file=sys.stderr)
    return failures


def _print(table: Iterable[str]) -> int:
    try:
        for line in table:
            print(line, flush=True)
    except RunError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def main() -> int:
    """Returns 0 if every job ran and the simulators agree."""
    options = _parse()
    if options.device:
        names = [name for name in options.workloads if name != MICROCIRCUIT.name]
        return _print(device.table(options.python or Path(sys.executable), options.device, names))
    if options.baseline:
        return _print(baseline.table(options.baseline, machine.has_avx512()))
    if options.drives:
        scale = options.scale or machine.largest_scale()
        return _print(drives.table(Simulators(options.python), scale))
    trial = options.neurons or options.duration
    folder = TARGET / ("peers/trial" if trial else "peers")
    docs = folder if trial else REPOSITORY / "docs"
    results = Results(folder / "results.json")
    try:
        failures = _measure(options, results)
    except RunError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\ninterrupted: go on with --resume", file=sys.stderr)
        return 130
    text = report.markdown(results, machine.describe(), CHART)
    print(text)
    if not failures:
        report.insert(docs / "performance.md", text)
        (docs / CHART).write_text(chart.svg(results), encoding="utf-8")
    for failure in failures:
        print(f"failed, so nothing was written: {failure}", file=sys.stderr)
    return 1 if failures or any(results.disagreements()) else 0
