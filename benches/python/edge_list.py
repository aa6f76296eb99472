"""Times a large CSV edge list into pairs and weights, against `pandas.read_csv` alone."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

ROUNDS = 5
NEURONS = 130_000

# Each reader has a process of its own, so that its peak of memory is its own.
PROGRAM = """
import sys, time
{imports}
started = time.perf_counter()
{work}
seconds = time.perf_counter() - started
print(seconds, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
OURS = PROGRAM.format(
    imports="import neuron_runtime as nr",
    work="file = nr.io.DataFile(sys.argv[1]); names = file.identifiers()\n"
    "pairs, weights = file.edges_by_id(names, names), file.values('syn_count')",
)
PANDAS = PROGRAM.format(imports="import pandas", work="frame = pandas.read_csv(sys.argv[1])")


def write(path: Path, edges: int) -> None:
    """Writes the columns of FlyWire's table of connections, in random order."""
    random = np.random.default_rng(1)
    names = 720575940600000000 + random.choice(60_000_000, NEURONS, replace=False)
    columns = {
        "pre_root_id": random.choice(names, edges),
        "post_root_id": random.choice(names, edges),
        "neuropil": random.choice(["ME_L", "LO_R", "AVLP_R", "GNG", "SMP_L"], edges),
        "syn_count": random.geometric(0.15, edges),
        "nt_type": random.choice(["ACH", "GABA", "GLUT", "DA"], edges),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def measure(program: str, path: Path) -> tuple[float, float]:
    """The seconds and the peak in MB."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", program, path]).split()
    return float(seconds), float(peak) * 1024 / 1e6


def main() -> None:
    """Prints the medians, for two sizes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        for edges in (1_250_000, 5_000_000):
            write(path, edges)
            rounds = [(*measure(OURS, path), *measure(PANDAS, path)) for _ in range(ROUNDS)]
            ours, peak, theirs, their_peak = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{path.stat().st_size / 1e6:.0f} MB: {ours:.2f} s and {peak:.0f} MB, "
                f"pandas {theirs:.2f} s and {their_peak:.0f} MB: {ours / theirs:.2f} times its time"
            )


if __name__ == "__main__":
    main()
