"""Runs a folder of cases in Brian2: python -m random_models.brian2_runner CASES OUT [THREADS].

With a number of threads, they run on our Brian2 device.
"""

import importlib
import json
import sys
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import brian2
import numpy as np
from brian2.codegen.generators.numpy_generator import NumpyCodeGenerator

from adapter.case import Case, Group, Model, Result, Source, Synapses

from .variations import Variations

BrianObject = Any


class Runner:
    """One case as Brian2's objects."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._dt = brian2.defaultclock.dt = case["dt"] * brian2.second
        self._objects: dict[str, BrianObject] = {}
        self._variations = Variations(case, case["variation"]) if "variation" in case else None
        for source in case.get("sources", []):
            self._objects[source["name"]] = self._source(source)
        for group in case["groups"]:
            self._objects[group["name"]] = self._prepared(self._group(group), group)
        for synapses in case.get("synapses", []):
            self._objects[synapses["name"]] = self._prepared(self._synapses(synapses), synapses)

    def run(self) -> Result:
        """Runs the case."""
        record = self._case["record"]
        at_spikes: dict[str, list[str]] = {name: [] for name in record["spikes"]}
        if self._variations:
            glia, recorded = self._variations.glia()
            self._objects |= glia
            record["states"] |= recorded
            at_spikes = {
                name: record["states"].get(name, [])[:2] for name in [*at_spikes, "cells", "pools"]
            }
        spikes = {
            name: brian2.SpikeMonitor(self._objects[name], variables, name=f"spikes_{name}")
            for name, variables in at_spikes.items()
        }
        # Every step is recorded: a slower monitor would round the time of a table by its own `dt`.
        states = {
            name: brian2.StateMonitor(
                self._objects[name], variables, True, order=1, name=f"trace_{name}"
            )
            for name, variables in record["states"].items()
        }
        network = brian2.Network(self._objects, spikes, states)
        if self._variations:
            self._variations.move(network)
            self._variations.run(network)
        else:
            network.run(self._case["steps"] * self._dt, namespace={})
        result: Result = {"spikes": {}, "states": {}}
        for name, monitor in spikes.items():
            # Variations have clocks that take half steps.
            steps = np.rint(monitor.t / self._dt * (2 if self._variations else 1)).astype(int)
            if at_spikes[name]:
                values = {it: monitor.variables[it].get_value() for it in at_spikes[name]}
                result["states"][f"{name} at spikes"] = {
                    variable: [it.astype(float).tolist()] for variable, it in values.items()
                }
            result["spikes"][name] = {"i": monitor.i[:].tolist(), "step": steps.tolist()}
        for name, monitor in states.items():
            result["states"][name] = {
                variable: monitor.variables[variable]
                .get_value()[:: record["every"]]
                .astype(float)
                .tolist()
                for variable in record["states"][name]
            }
        return result

    def _next_name(self) -> str:
        """Brian2 runs objects in the order of their names, which must be that of the case."""
        return f"object{len(self._objects):03}"

    def _clock(self, spec: Model | None = None) -> BrianObject:
        return self._variations.clock(spec) if self._variations else brian2.defaultclock

    def _source(self, spec: Source) -> BrianObject:
        period = self._variations.period() if self._variations else 0 * self._dt
        i, times = np.array(spec["indices"], int), spec["steps"] * self._dt
        kept = times < period - 4 * self._dt if period else np.full(len(i), True)
        return brian2.SpikeGeneratorGroup(
            spec["n"],
            i[kept],
            times[kept],
            period=period,
            clock=self._clock(),
            name=self._next_name(),
        )

    def _group(self, spec: Group) -> BrianObject:
        events = spec.get("events", {})
        group = brian2.NeuronGroup(
            spec["n"],
            spec["equations"],
            events={name: event["condition"] for name, event in events.items()},
            clock=self._clock(spec),
            name=self._next_name(),
            namespace=_namespace(spec),
            **_given(spec, "method", "threshold", "reset", "refractory"),
        )
        for name, event in events.items():
            group.run_on_event(name, event["statements"])
        return group

    def _synapses(self, spec: Synapses) -> BrianObject:
        synapses = brian2.Synapses(
            self._part(spec["pre"], spec.get("pre_range")),
            self._part(spec["post"], spec.get("post_range")),
            spec.get("equations"),
            clock=self._clock(spec),
            name=self._next_name(),
            namespace=_namespace(spec),
            **_given(spec, "method", "on_pre", "on_post"),
        )
        synapses.connect(i=spec["i"], j=spec["j"])
        if "delay" in spec:
            synapses.pre.delay_ = spec["delay"]
        if "post_delay" in spec:
            synapses.post.delay_ = spec["post_delay"]
        # Brian2 sums into a slice after the neurons' update, but into a whole group before it.
        for total in synapses.summed_updaters.values():
            total.order = -1
        return synapses

    def _part(self, name: str, span: list[int] | None) -> BrianObject:
        return self._objects[name][slice(*span)] if span else self._objects[name]

    def _prepared(self, target: BrianObject, spec: Model) -> BrianObject:
        target.set_states(spec.get("initial", {}), units=False)
        for number, job in enumerate(spec.get("regularly", [])):
            name = f"{target.name}_regular{number}"
            target.run_regularly(job["statements"], dt=job["every"] * self._dt, name=name)
        return target


def _given(spec: Mapping[str, object], *keys: str) -> dict[str, object]:
    return {key: spec[key] for key in keys if key in spec}


def _namespace(spec: Model) -> dict[str, object]:
    names: dict[str, object] = {}
    for name, text in spec.get("parameters", {}).items():
        names[name] = eval(text, vars(brian2) | names)
    for name, table in spec.get("tables", {}).items():
        values = np.array(table["values"]) * eval(table["unit"], dict(vars(brian2)))
        names[name] = brian2.TimedArray(values, dt=table["dt"] * brian2.second)
    return names


def _run_file(case: Path, out: Path, threads: int | None) -> None:
    if threads is not None:
        importlib.import_module("neuron_runtime.brian2")
        brian2.set_device("neuron_runtime", threads=threads, fallback=False)
        brian2.get_device().reinit()
    brian2.BrianLogger.log_level_error()
    brian2.prefs.codegen.target = "numpy"
    # A loop over each step's events keeps their order, as Cython would, with nothing to compile.
    NumpyCodeGenerator._use_ufunc_at_vectorisation = False
    try:
        result = Runner(json.loads(case.read_bytes())).run()
    except Exception as error:  # whatever Brian2 raises is its answer to the case
        result = {"error": repr(error.__cause__ or error)}
    (out / case.name).write_text(json.dumps(result))


def main(cases: Path, out: Path, threads: int | None) -> None:
    """Writes `out/NAME.json` for each `cases/NAME.json`."""
    out.mkdir(parents=True, exist_ok=True)
    paths = sorted(cases.glob("*.json"))
    with ProcessPoolExecutor() as pool:
        list(pool.map(_run_file, paths, [out] * len(paths), [threads] * len(paths)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else None)
