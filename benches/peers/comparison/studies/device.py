"""Times one unchanged Brian2 script in standalone mode, on our device, and as a Rust example."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..report import figure
from ..simulators import RunError, build_example

ROUNDS = 3


def _timed(command: list[str], cache: str) -> tuple[float, dict[str, float]]:
    """The seconds from a command's start to its end, and its last line of JSON."""
    started, environment = time.perf_counter(), {**os.environ, "NEURON_RUNTIME_CACHE": cache}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RunError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
    return time.perf_counter() - started, json.loads(done.stdout.splitlines()[-1])


def _measure(python: Path, script: Path, workload: str) -> list[str]:
    example = [build_example(workload), "--json", "--threads", "1"]
    device = [str(python), "-m", "neuron_runtime", "--no-fallback", "--threads", "1"]
    arguments = [str(script), workload]
    with tempfile.TemporaryDirectory() as cache:
        standalone_s, standalone = _timed([str(python), *arguments], cache)
        cold_s, cold = _timed([*device, *arguments], cache)
        # The script gives the best of its runs, and so the example gets as many.
        warm = _timed([*device, *arguments], cache)[1]["run_s"]
        rust = min(_timed(example, cache)[1]["run_s"] for _ in range(ROUNDS))
    rates = [standalone["rate_hz"], cold["rate_hz"]]
    if max(rates) - min(rates) > 0.2 * statistics.mean(rates):
        raise RunError(f"{workload} fires at {rates[0]} Hz in Brian2, but at {rates[1]} Hz here")
    return [figure(it) for it in (warm / rust, standalone_s, cold_s, standalone_s / cold_s)]


def table(python: Path, script: Path, workloads: Iterable[str]) -> Iterator[str]:
    """The lines of a Markdown table. `python` must have Brian2 and our package."""
    yield "| | Warm run over Rust's | Standalone script, s | On the device, s | Times as soon |"
    yield "|---|--:|--:|--:|--:|"
    for workload in workloads:
        yield f"| {workload} | {' | '.join(_measure(python, script, workload))} |"
