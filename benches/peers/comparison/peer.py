"""The flags and the JSON line that the peers share, and how any run is weighed."""

import argparse
import json
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Measurement:
    """What one simulator did on one workload."""

    version: str
    neurons: int
    synapses: int
    rates_hz: list[float]
    """The mean rate of each population."""
    run_s: float
    build_s: float
    peak_bytes: int
    compile_s: float | None = None

    def report(self) -> None:
        """Prints the JSON line."""
        print(json.dumps(asdict(self)), flush=True)


def weighed(command: list[str], report: Path) -> list[str]:
    """`command`, made to write its peak memory in bytes to `report`."""
    script = Path(__file__).with_name("peak_memory.py")
    return [sys.executable, "-I", "-S", str(script), str(report), *command]


def parser(workloads: Iterable[str]) -> argparse.ArgumentParser:
    """The flags of our examples, after the name of a workload."""
    flags = argparse.ArgumentParser()
    flags.add_argument("workload", choices=list(workloads))
    size = flags.add_mutually_exclusive_group(required=True)
    size.add_argument("--neurons", type=int)
    size.add_argument("--scale", type=float)
    flags.add_argument("--duration", type=float, required=True, help="simulated seconds")
    flags.add_argument("--threads", type=int, default=1)
    flags.add_argument("--precision", choices=["f64", "f32"], default="f64")
    flags.add_argument("--seed", type=int, default=1)
    return flags
