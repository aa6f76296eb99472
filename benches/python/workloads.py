"""Runs five workloads from Python, in turn with their Rust examples, and compares them.

Install the package, build the examples with `cargo build --release --examples`, and give this
script their folder, `target/release/examples`.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import neuron_runtime as nr
from neuron_runtime.units import Hz, ms, mV, nS, second

ROUNDS = 5
RESET = {"threshold": "v > Vt", "reset": "v = Vr"}


def kick(unit: str) -> nr.Model:
    """A synapse that adds its parameter `w` to a variable in this unit."""
    return nr.SynapseModel("Kick", post=f"g : {unit}", parameters=f"w = 1*{unit}", on_pre="g += w")


def balance(net: nr.Network, cells: nr.Population, kicks: list[nr.Model], delay: float) -> None:
    """Connects the first four fifths of the neurons with one synapse, and the rest with another."""
    rule = nr.Connect.probability(80 / 4000)
    for sources, model in zip((cells[:3200], cells[3200:]), kicks, strict=True):
        net.connect(sources, cells, model, rule.delay(delay * ms) if delay else rule)


def cuba(net: nr.Network) -> nr.Population:
    """As `examples/cuba.rs`."""
    model = nr.NeuronModel(
        "Lif",
        parameters="taum = 20*ms; taue = 5*ms; taui = 10*ms; El = -49*mV; Vt = -50*mV; Vr = -60*mV",
        equations="""
            dv/dt = (ge + gi - (v - El)) / taum : volt (unless refractory)
            dge/dt = -ge / taue : volt
            dgi/dt = -gi / taui : volt""",
        refractory="5*ms",
        **RESET,
    )
    cells = net.add(model, 4000)
    cells.v = nr.Uniform(-60 * mV, -50 * mV)
    balance(net, cells, [kick("volt")("ge", w=1.62 * mV), kick("volt")("gi", w=-9 * mV)], 0)
    return cells


def coba(net: nr.Network) -> nr.Population:
    """As `examples/coba.rs`."""
    model = nr.NeuronModel(
        "Lif",
        parameters="""
            taum = 20*ms; taue = 5*ms; taui = 10*ms; El = -60*mV; Ee = 0*mV; Ei = -80*mV
            Vt = -50*mV; Vr = -60*mV; drive = 20*mV""",
        equations="""
            dv/dt = (El - v + ge*(Ee - v) + gi*(Ei - v) + drive) / taum : volt (unless refractory)
            dge/dt = -ge / taue : 1
            dgi/dt = -gi / taui : 1""",
        refractory="5*ms",
        method="euler",
        **RESET,
    )
    cells = net.add(model, 4000)
    cells.v = nr.Uniform(-60 * mV, -50 * mV)
    balance(net, cells, [kick("1")("ge", w=0.4), kick("1")("gi", w=5.1)], 0.8)
    return cells


def cobahh(net: nr.Network) -> nr.Population:
    """As `examples/cobahh.rs`."""
    model = nr.NeuronModel(
        "Hh",
        parameters="""
            C = 200*pF; gl = 10*nS; gna = 20*uS; gk = 6*uS
            El = -60*mV; Ena = 50*mV; Ek = -90*mV; Ee = 0*mV; Ei = -80*mV
            VT = -63*mV; taue = 5*ms; taui = 10*ms""",
        equations="""
            dv/dt = (gl*(El - v) + ge*(Ee - v) + gi*(Ei - v)
                     + gna*m**3*h*(Ena - v) + gk*n**4*(Ek - v)) / C : volt
            dm/dt = am*(1 - m) - bm*m : 1
            dn/dt = an*(1 - n) - bn*n : 1
            dh/dt = ah*(1 - h) - bh*h : 1
            dge/dt = -ge / taue : siemens
            dgi/dt = -gi / taui : siemens
            u = (v - VT) / mV : 1
            am = 1.28 / exprel((13 - u)/4) / ms : Hz
            bm = 1.4 / exprel((u - 40)/5) / ms : Hz
            ah = 0.128 * exp((17 - u)/18) / ms : Hz
            bh = 4 / (1 + exp((40 - u)/5)) / ms : Hz
            an = 0.16 / exprel((15 - u)/5) / ms : Hz
            bn = 0.5 * exp((10 - u)/40) / ms : Hz""",
        threshold="v > -20*mV",
        refractory="3*ms",
        method="exponential_euler",
    )
    cells = net.add(model, 4000)
    cells.v = nr.Normal(-65 * mV, 5 * mV)
    cells.ge = nr.Normal(40 * nS, 15 * nS)
    cells.gi = nr.Normal(200 * nS, 120 * nS)
    balance(net, cells, [kick("siemens")("ge", w=6 * nS), kick("siemens")("gi", w=67 * nS)], 0)
    return cells


def brunel(net: nr.Network, plastic: nr.Model | None = None) -> nr.Population:
    """As `examples/brunel.rs`."""
    model = nr.NeuronModel(
        "Lif",
        parameters="tau = 20*ms; Vt = 20*mV; Vr = 10*mV",
        equations="dv/dt = -v / tau : volt (unless refractory)",
        refractory="2*ms",
        **RESET,
    )
    cells = net.add(model, 12_500)
    cells.v = nr.Uniform(0 * mV, 20 * mV)
    net.drive(cells, "v", nr.PoissonDrive(1000, 20 * Hz, 0.1 * mV))
    excitatory, inhibitory = cells[:10_000], cells[10_000:]
    rule = nr.Connect.probability(0.1).delay(1.5 * ms)
    if plastic is not None:
        net.connect(excitatory, excitatory, plastic, rule).w = 0.1 * mV
    fixed = cells if plastic is None else inhibitory
    net.connect(excitatory, fixed, kick("volt")("v", w=0.1 * mV), rule)
    net.connect(inhibitory, cells, kick("volt")("v", w=-0.5 * mV), rule)
    return cells


def brunel_stdp(net: nr.Network) -> nr.Population:
    """As `examples/brunel_stdp.rs`."""
    plastic = nr.SynapseModel(
        "Stdp",
        post="v : volt",
        parameters="tau = 20*ms; wmax = 0.3*mV; potentiation = 0.001; depression = 0.00202",
        equations="""
            w : volt
            dx/dt = -x / tau : 1 (event-driven)
            dy/dt = -y / tau : 1 (event-driven)""",
        on_pre="v_post += w; x += 1; w = clip(w - depression*w*y, 0*mV, wmax)",
        on_post="y += 1; w = clip(w + potentiation*(wmax - w)*x, 0*mV, wmax)",
    )
    return brunel(net, plastic)


def checksum(spikes: nr.SpikeMonitor) -> str:
    """FNV-1a over the step and neuron of every spike, as the examples work it out."""
    records = np.empty(len(spikes), [("step", "<u8"), ("neuron", "<u4")])
    records["step"], records["neuron"] = spikes.steps(), spikes.i
    value = 0xCBF29CE484222325
    for byte in records.tobytes():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def compare(build: Callable[[nr.Network], nr.Population], examples: Path) -> dict[str, float]:
    """The median of Python's time over the example's, for each kind of kernels."""
    ratios: dict[str, list[float]] = {"compiled": [], "interpreted": []}
    command = [str(examples / build.__name__), "--json", "--threads", "1"]
    for turn in range(1 + ROUNDS):
        for kernels, found in ratios.items():
            rust = json.loads(subprocess.check_output(command))
            net = nr.Network(seed=1, threads=1, kernels=kernels)
            spikes = net.record_spikes(build(net))
            started = time.perf_counter()
            net.run(rust["duration_s"] * second)
            # The first turn fills the cache, and checks the spikes.
            if turn > 0:
                found.append((time.perf_counter() - started) / rust["run_s"])
            elif checksum(spikes) != rust["checksum"]:
                sys.exit(f"{build.__name__} gives other spikes than its example when {kernels}")
    return {kernels: statistics.median(found) for kernels, found in ratios.items()}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("The same spikes, in so many times the time of the Rust example:")
    for workload in (cuba, coba, cobahh, brunel, brunel_stdp):
        medians = compare(workload, Path(sys.argv[1])).items()
        listed = ", ".join(f"{ratio:.2f} {kernels}" for kernels, ratio in medians)
        print(f"{workload.__name__:12} {listed}", flush=True)
