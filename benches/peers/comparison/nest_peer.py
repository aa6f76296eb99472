"""The workloads in NEST, with its leanest synapse types.

The build time includes `Prepare`, in which NEST sorts its connections; the run time is `Run` alone.
"""

import argparse
import math
import resource
import time
from typing import Any

import nest

from . import microcircuit
from .peer import Measurement, parser

DT_MS = 0.1
HPC_LIMIT = 65_000
"""The `_hpc` synapses hold a target in 16 bits, and so only suit this many nodes a thread."""

Nodes = Any


def _lean(synapse_model: str) -> str:
    fits = nest.network_size / nest.local_num_threads < HPC_LIMIT
    return f"{synapse_model}_hpc" if fits else synapse_model


def _one_weight(name: str, weight: float, delay_ms: float) -> dict[str, object]:
    nest.CopyModel(_lean("static_synapse_hom_w"), name, {"weight": weight, "delay": delay_ms})
    return {"synapse_model": name}


def _balance(cells: Nodes, inputs: int, weights: tuple[float, float], delay_ms: float) -> None:
    split = len(cells) * 4 // 5
    rule = {"rule": "pairwise_bernoulli", "p": inputs / len(cells)}
    nest.Connect(cells[:split], cells, rule, _one_weight("excitatory", weights[0], delay_ms))
    nest.Connect(cells[split:], cells, rule, _one_weight("inhibitory", weights[1], delay_ms))


def _drive(cells: Nodes, rate_hz: float, synapse: dict[str, object]) -> None:
    """One generator at the summed rate gives each cell a train of its own, with one draw a step."""
    nest.Connect(
        nest.Create("poisson_generator", params={"rate": rate_hz}), cells, syn_spec=synapse
    )


def _cuba(options: argparse.Namespace) -> list[Nodes]:
    # With C_m/tau_m = 1 nS, a current in pA is the example's input in mV.
    neuron = {"C_m": 20.0, "tau_m": 20.0, "tau_syn_ex": 5.0, "tau_syn_in": 10.0, "t_ref": 5.0}
    neuron |= {"E_L": -49.0, "V_th": -50.0, "V_reset": -60.0}
    cells = nest.Create("iaf_psc_exp", options.neurons, neuron)
    cells.V_m = nest.random.uniform(-60.0, -50.0)
    _balance(cells, 80, (1.62, -9.0), DT_MS)  # NEST has no delay shorter than a step
    return [cells]


def _brunel(options: argparse.Namespace) -> list[Nodes]:
    neuron = {"tau_m": 20.0, "t_ref": 2.0, "E_L": 0.0, "V_th": 20.0, "V_reset": 10.0}
    cells = nest.Create("iaf_psc_delta", options.neurons, neuron)
    cells.V_m = nest.random.uniform(0.0, 20.0)
    _balance(cells, 1250, (0.1, -0.5), 1.5)
    _drive(cells, 1000 * 20.0, _one_weight("external", 0.1, 1.5))
    return [cells]


def _microcircuit(options: argparse.Namespace) -> list[Nodes]:
    neuron = {"C_m": 250.0, "tau_m": 10.0, "tau_syn_ex": 0.5, "tau_syn_in": 0.5, "t_ref": 2.0}
    neuron |= {"E_L": -65.0, "V_th": -50.0, "V_reset": -65.0}
    populations = [
        nest.Create("iaf_psc_exp", round(size * options.scale), neuron)
        for size in microcircuit.NEURONS
    ]
    external = _one_weight("external", microcircuit.WEIGHT_PA, 1.5)
    # A thread holds at most 2**27 synapses of one model, so each source gets a copy of its own.
    for source in range(len(populations)):
        nest.CopyModel(_lean("static_synapse"), f"from_{source}")
    for target, cells in enumerate(populations):
        cells.V_m = nest.random.normal(-58.0, 5.0)
        rate_hz = microcircuit.EXTERNAL_INPUTS[target] * microcircuit.EXTERNAL_RATE_HZ
        if options.constant_drive:
            cells.I_e = rate_hz * neuron["tau_syn_ex"] / 1000 * microcircuit.WEIGHT_PA
        else:
            _drive(cells, rate_hz, external)
        for source, senders in enumerate(populations):
            if count := microcircuit.synapses(source, target, options.scale):
                rule = {"rule": "fixed_total_number", "N": count}
                nest.Connect(senders, cells, rule, _cortical_synapse(source, target))
    return populations


def _cortical_synapse(source: int, target: int) -> dict[str, object]:
    weights = nest.random.normal(*microcircuit.weight_pa(source, target))
    signed = (-math.inf, 0.0) if microcircuit.is_inhibitory(source) else (0.0, math.inf)
    delays = nest.random.normal(*microcircuit.delay_ms(source))
    return {
        "synapse_model": f"from_{source}",
        "weight": nest.math.redraw(weights, *signed),
        "delay": nest.math.redraw(delays, DT_MS / 2, math.inf),  # the least that rounds to a step
    }


BUILDERS = {"cuba": _cuba, "brunel": _brunel, "microcircuit": _microcircuit}


def _counter(cells: Nodes, start_ms: float) -> Nodes:
    recorder = nest.Create("spike_recorder", params={"start": start_ms})
    nest.Connect(cells, recorder)
    return recorder


def main() -> None:
    """Builds and runs one workload, and prints the result."""
    flags = parser(BUILDERS)
    flags.add_argument("--constant-drive", action="store_true", help="of the microcircuit")
    options = flags.parse_args()
    if options.precision != "f64":
        flags.error("NEST computes in f64 only")
    warm_up_ms = 1000 * microcircuit.WARM_UP_S if options.workload == "microcircuit" else 0.0
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.set(resolution=DT_MS, local_num_threads=options.threads, rng_seed=options.seed)
    nest.keep_source_table = False

    started = time.perf_counter()
    populations = BUILDERS[options.workload](options)
    neurons = sum(map(len, populations))
    from_generators = neurons if nest.GetNodes({"model": "poisson_generator"}) else 0
    synapses = nest.num_connections - from_generators
    counters = [_counter(cells, warm_up_ms) for cells in populations]
    with nest.RunManager():
        build_s = time.perf_counter() - started
        nest.Run(warm_up_ms)
        started = time.perf_counter()
        nest.Run(1000 * options.duration)
        run_s = time.perf_counter() - started

    rates_hz = [
        counter.n_events / len(cells) / options.duration
        for counter, cells in zip(counters, populations, strict=True)
    ]
    peak_bytes = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    Measurement(nest.__version__, neurons, synapses, rates_hz, run_s, build_s, peak_bytes).report()


if __name__ == "__main__":
    main()
