"""The job of `examples/connectome.rs` in Brian2 and pandas, to compare answers and length."""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import pandas as pd
from brian2 import Hz, Network, NeuronGroup, PoissonInput, SpikeMonitor, Synapses, ms, mV, second

flags = argparse.ArgumentParser(description=__doc__)
flags.add_argument("--edges", help="CSV, gzip or Parquet")
flags.add_argument("--drive", help="the neurons to drive, as A,B; else the first few")
flags.add_argument("--duration", type=float, default=1.0, help="in seconds")
flags.add_argument("--out", type=Path, default=Path("target/results/connectome"))
flags.add_argument("--json", action="store_true", help="write no files, and print one line")
args = flags.parse_args()

started = time.perf_counter()
if args.edges:
    edges = (pd.read_parquet if args.edges.endswith(".parquet") else pd.read_csv)(args.edges)
else:
    k = np.arange(20000)
    edges = pd.DataFrame({"pre": k // 20, "post": k * k % 99991 % 1000, "syn_count": 1 + k % 47})
    edges["nt_type"] = np.where(k // 20 % 3 == 2, "GABA", "ACH")
pre, post = (edges.filter(regex=f"^{side}").iloc[:, 0] for side in ("pre", "post"))
names = pd.Index(np.union1d(pre, post).astype(str))
cells = NeuronGroup(
    len(names),
    """dv/dt = (-52*mV - v + g) / (20*ms) : volt (unless refractory)
       dg/dt = -g / (5*ms) : volt (unless refractory)
       pause : second""",
    threshold="v > -45*mV",
    reset="v = -52*mV; g = 0*mV",
    refractory="pause",
    method="exact",
)
cells.v, cells.pause = -52 * mV, 2.2 * ms
contacts = Synapses(cells, cells, "w : volt", on_pre="g += w", delay=1.8 * ms)
contacts.connect(i=names.get_indexer(pre.astype(str)), j=names.get_indexer(post.astype(str)))
contacts.w = edges["syn_count" if "syn_count" in edges else "weight"].to_numpy() * 0.275 * mV
if "nt_type" in edges:
    contacts.w *= np.where(edges["nt_type"].str.upper().isin(["GABA", "GLUT"]), -1, 1)

first = names[: min(20, -(-len(names) // 100))]
driven = [names.get_loc(name) for name in (args.drive.split(",") if args.drive else first)]
drives = [PoissonInput(cells[k : k + 1], "v", 1, 150 * Hz, 68.75 * mV) for k in driven]
cells.pause[driven] = 0 * ms
spikes = SpikeMonitor(cells)
built = time.perf_counter()
Network(cells, contacts, drives, spikes).run(args.duration * second)
ended, rates = time.perf_counter(), spikes.count / args.duration

if args.json:
    checksum = 0xCBF29CE484222325
    for byte in np.rec.fromarrays(
        [np.round(spikes.t / cells.dt), spikes.i], formats="<u8,<u4"
    ).tobytes():
        checksum = (checksum ^ byte) * 0x100000001B3 % 2**64
    line = {"workload": "connectome", "neurons": len(cells), "synapses": len(contacts)}
    line |= {"duration_s": args.duration, "threads": 1, "precision": "f64"}
    line |= {"build_s": built - started, "run_s": ended - built, "spikes": len(spikes.i)}
    print(json.dumps(line | {"rate_hz": rates.mean(), "checksum": f"{checksum:016x}"}))
else:
    args.out.mkdir(parents=True, exist_ok=True)
    pd.DataFrame({"neuron": names, "rate (Hz)": rates}).to_csv(args.out / "rates.csv", index=False)
