"""The fly brain of Shiu et al. (2024) on a connectome, as `examples/connectome.rs`."""

import argparse
import csv
import json
import time
from pathlib import Path

import numpy as np

import neuron_runtime as nr
from neuron_runtime.units import Hz, ms, mV, second

flags = argparse.ArgumentParser(description=__doc__)
flags.add_argument("--edges", help="CSV, gzip or Parquet")
flags.add_argument("--drive", help="the neurons to drive, as A,B; else the first few")
flags.add_argument("--duration", type=float, default=1.0, help="in seconds")
flags.add_argument("--out", type=Path, default=Path("target/results/connectome"))
flags.add_argument("--json", action="store_true", help="write no files, and print one line")
args = flags.parse_args()

Lif = nr.NeuronModel(
    "Lif",
    equations="""dv/dt = (-52*mV - v + g) / (20*ms) : volt (unless refractory)
                 dg/dt = -g / (5*ms) : volt (unless refractory)
                 pause : second""",
    initial="v = -52*mV; pause = 2.2*ms",
    threshold="v > -45*mV",
    reset="v = -52*mV; g = 0*mV",
    refractory="pause",
)
Contact = nr.SynapseModel("Contact", post="g : volt", equations="w : volt", on_pre="g += w")

started = time.perf_counter()
signs = ["ACH", "ACH", "GABA"]
rows = (f"{k // 20},{k * k % 99991 % 1000},{1 + k % 47},{signs[k // 20 % 3]}" for k in range(20000))
file = nr.io.DataFile(args.edges or "\n".join(["pre,post,syn_count,nt_type", *rows]).encode())
names, headings = file.identifiers(), [heading.lower() for heading in file.headings()]
net = nr.Network(seed=1)
cells = net.add(Lif, len(names))
rule = nr.Connect.pairs(*file.edges_by_id(names, names)).delay(1.8 * ms)
contacts = net.connect(cells, cells, Contact(Lif.g), rule)
contacts.w = file.values("syn_count" if "syn_count" in headings else "weight", 0.275 * mV)
if "nt_type" in headings:
    contacts[[it.upper() in ("GABA", "GLUT") for it in file.texts("nt_type")]].w = "-w"

driven = cells[names.find(args.drive.split(",")) if args.drive else "i < 20 and i < N/100"]
net.drive(driven, "v", nr.PoissonDrive(1, 150 * Hz, 68.75 * mV))
driven.pause = 0 * ms
spikes = net.record_spikes(cells)
built = time.perf_counter()
net.run(args.duration * second)
ended, rates = time.perf_counter(), spikes.rates()

if args.json:
    checksum = 0xCBF29CE484222325
    for byte in np.rec.fromarrays([spikes.steps(), spikes.i], formats="<u8,<u4").tobytes():
        checksum = (checksum ^ byte) * 0x100000001B3 % 2**64
    line = {"workload": "connectome", "neurons": len(cells), "synapses": len(contacts)}
    line |= {"duration_s": args.duration, "threads": net.threads, "precision": "f64"}
    line |= {"build_s": built - started, "run_s": ended - built, "spikes": len(spikes.i)}
    print(json.dumps(line | {"rate_hz": rates.mean(), "checksum": f"{checksum:016x}"}))
else:
    args.out.mkdir(parents=True, exist_ok=True)
    with (args.out / "rates.csv").open("w", newline="") as table:
        csv.writer(table).writerows([("neuron", "rate (Hz)"), *zip(names[:], rates, strict=True)])
