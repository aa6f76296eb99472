"""The workloads in Brian2's C++ standalone mode, with its own -O3 -march=native -ffast-math.

The run time is Brian2's own timer around its loop. Spikes are counted, not stored.
"""

import os
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import brian2
import numpy as np
from brian2 import Hz, ms, mV, second

from .peer import Measurement, parser, weighed

ALL, EXCITATORY, INHIBITORY = (0, 5), (0, 4), (4, 5)
"""Parts of the one population, in fifths."""


@dataclass(frozen=True)
class Projection:
    """Random synapses between two parts of the population."""

    sources: tuple[int, int]
    targets: tuple[int, int]
    on_pre: str
    on_post: str | None = None
    equations: str | None = None
    initial: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Model:
    """One population and its synapses. Numbers are written in, so that C++ can fold them."""

    equations: str
    method: str
    threshold: str
    reset: str | None
    refractory_ms: float
    initial: dict[str, str]
    inputs_per_neuron: int
    projections: list[Projection]
    delay_ms: float = 0
    poisson_drive: bool = False


def _balanced(excite: str, inhibit: str) -> list[Projection]:
    return [Projection(EXCITATORY, ALL, excite), Projection(INHIBITORY, ALL, inhibit)]


# Benchmarks 1 to 3 of Brette et al. (2007).
CUBA = Model(
    equations="""
        dv/dt = (-49*mV - v + ge + gi)/(20*ms) : volt (unless refractory)
        dge/dt = -ge/(5*ms) : volt
        dgi/dt = -gi/(10*ms) : volt
    """,
    method="exact",
    threshold="v > -50*mV",
    reset="v = -60*mV",
    refractory_ms=5,
    initial={"v": "(10*rand() - 60)*mV"},
    inputs_per_neuron=80,
    projections=_balanced("ge_post += 1.62*mV", "gi_post += -9*mV"),
)
COBA = replace(
    CUBA,
    equations="""
        dv/dt = (-40*mV - v - ge*v - gi*(v + 80*mV))/(20*ms) : volt (unless refractory)
        dge/dt = -ge/(5*ms) : 1
        dgi/dt = -gi/(10*ms) : 1
    """,
    method="euler",
    projections=_balanced("ge_post += 0.4", "gi_post += 5.1"),
    delay_ms=0.8,
)
COBAHH = Model(
    equations="""
        dv/dt = -(leak + sodium + potassium + ge*v + gi*(v + 80*mV))/(200*pF) : volt
        leak = 10*nS*(v + 60*mV) : amp
        sodium = 20*uS*m*m*m*h*(v - 50*mV) : amp
        potassium = 6*uS*n*n*n*n*(v + 90*mV) : amp
        u = v/mV + 63 : 1
        dm/dt = ((1 - m)*1.28/exprel((13 - u)/4) - m*1.4/exprel((u - 40)/5))/ms : 1
        dh/dt = ((1 - h)*0.128*exp((17 - u)/18) - h*4/(1 + exp((40 - u)/5)))/ms : 1
        dn/dt = ((1 - n)*0.16/exprel((15 - u)/5) - n*0.5*exp((10 - u)/40))/ms : 1
        dge/dt = -ge/(5*ms) : siemens
        dgi/dt = -gi/(10*ms) : siemens
    """,
    method="exponential_euler",
    threshold="v > -20*mV",
    reset=None,
    refractory_ms=3,
    initial={
        "v": "(5*randn() - 65)*mV",
        "ge": "(15*randn() + 40)*nS",
        "gi": "(120*randn() + 200)*nS",
    },
    inputs_per_neuron=80,
    projections=_balanced("ge_post += 6*nS", "gi_post += 67*nS"),
)

# Brunel (2000), in the asynchronous irregular state.
EXCITE, INHIBIT = "v_post += 0.1*mV", "v_post += -0.5*mV"
BRUNEL = Model(
    equations="dv/dt = -v/(20*ms) : volt (unless refractory)",
    method="exact",
    threshold="v > 20*mV",
    reset="v = 10*mV",
    refractory_ms=2,
    initial={"v": "rand()*20*mV"},
    inputs_per_neuron=1250,
    projections=_balanced(EXCITE, INHIBIT),
    delay_ms=1.5,
    poisson_drive=True,
)
PLASTIC = Projection(
    EXCITATORY,
    EXCITATORY,
    equations="""
        dpre_trace/dt = -pre_trace/(20*ms) : 1 (event-driven)
        dpost_trace/dt = -post_trace/(20*ms) : 1 (event-driven)
        w : volt
    """,
    on_pre="""
        v_post += w
        pre_trace += 1
        w = clip(w - 0.00202*w*post_trace, 0*mV, 0.3*mV)
    """,
    on_post="""
        post_trace += 1
        w = clip(w + 0.001*(0.3*mV - w)*pre_trace, 0*mV, 0.3*mV)
    """,
    initial={"w": "0.1*mV"},
)
BRUNEL_STDP = replace(
    BRUNEL,
    projections=[
        PLASTIC,
        Projection(EXCITATORY, INHIBITORY, EXCITE),
        Projection(INHIBITORY, ALL, INHIBIT),
    ],
)

MODELS = {
    "cuba": CUBA,
    "coba": COBA,
    "cobahh": COBAHH,
    "brunel": BRUNEL,
    "brunel_stdp": BRUNEL_STDP,
}


class Standalone:
    """A model compiled to a program in a folder."""

    def __init__(self, model: Model, neurons: int, duration_s: float, folder: Path) -> None:
        started = time.perf_counter()
        self._duration_s, self._folder = duration_s, folder
        self._cells = brian2.NeuronGroup(
            neurons,
            model.equations,
            method=model.method,
            threshold=model.threshold,
            reset=model.reset,
            refractory=model.refractory_ms * ms,
        )
        self._cells.set_states(model.initial)
        self._synapses = [self._connect(model, projection) for projection in model.projections]
        self._counter = brian2.SpikeMonitor(self._cells, record=False)
        network = brian2.Network(self._cells, self._synapses, self._counter)
        if model.poisson_drive:
            network.add(brian2.PoissonInput(self._cells, "v", 1000, 20 * Hz, 0.1 * mV))
        network.run(duration_s * second, namespace={})
        brian2.device.build(directory=str(folder), run=False, with_output=False)
        self._compile_s = time.perf_counter() - started

    def _connect(self, model: Model, projection: Projection) -> Any:  # noqa: ANN401 (Brian2 is untyped)
        size = len(self._cells)
        sources, targets = (
            self._cells if part == ALL else self._cells[size * part[0] // 5 : size * part[1] // 5]
            for part in (projection.sources, projection.targets)
        )
        synapses = brian2.Synapses(
            sources,
            targets,
            projection.equations,
            on_pre=projection.on_pre,
            on_post=projection.on_post,
            delay=model.delay_ms * ms if model.delay_ms else None,
        )
        synapses.connect(p=model.inputs_per_neuron / size)
        synapses.set_states(projection.initial)
        return synapses

    def measure(self) -> Measurement:
        """Runs the program once. All of its time outside the loop counts as building."""
        report = self._folder / "peak_bytes"
        brian2.prefs.devices.cpp_standalone.run_cmd_unix = weighed(["./main"], report)
        brian2.device.run(directory=str(self._folder), with_output=False)
        run_s = brian2.device._last_run_time
        return Measurement(
            version=brian2.__version__,
            neurons=len(self._cells),
            synapses=sum(map(len, self._synapses)),
            rates_hz=[float(self._counter.count[:].mean()) / self._duration_s],
            run_s=run_s,
            build_s=brian2.device.timers["run_binary"] - run_s,
            peak_bytes=int(report.read_text()),
            compile_s=self._compile_s,
        )


def main() -> None:
    """Compiles one workload, and runs it once for each line of input."""
    options = parser(MODELS).parse_args()
    brian2.set_device("cpp_standalone", build_on_run=False)
    standalone = brian2.prefs.devices.cpp_standalone
    standalone.openmp_threads = (
        0 if options.threads == 1 else options.threads
    )  # 0: no OpenMP at all
    standalone.extra_make_args_unix = [f"-j{os.cpu_count()}"]
    brian2.prefs.core.default_float_dtype = {"f32": np.float32, "f64": np.float64}[
        options.precision
    ]
    brian2.defaultclock.dt = 0.1 * ms
    brian2.seed(options.seed)
    with tempfile.TemporaryDirectory() as folder:
        program = Standalone(
            MODELS[options.workload], options.neurons, options.duration, Path(folder)
        )
        for _ in sys.stdin:
            program.measure().report()


if __name__ == "__main__":
    main()
