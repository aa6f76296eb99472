"""A network. Its methods have the names and the meanings of the Rust API's."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._connect import Connect
from .._groups import Group, Part, Population, Projection
from .._model import Model, native_model
from .._monitors import Monitor, RateMonitor, Sampling, SpikeCounter, SpikeMonitor, StateMonitor
from .._quantity import (
    HERTZ,
    SECOND,
    Floats,
    Integers,
    Quantity,
    Value,
    as_count,
    as_indices,
    to_si,
)
from .._values import Converter, Table, Values
from ..errors import InvalidInputError
from .experiments import Experiments
from .handles import Checkpoint, Path, expect
from .run import Options, ProgressBar, RunReport

Whole = Group | _native.Drive | StateMonitor | SpikeMonitor

_DEFAULT_DT = Quantity(1e-4, SECOND)
_EACH_STEP = Sampling()


@dataclass(frozen=True)
class PoissonDrive:
    """So many inputs to each neuron, each firing at `rate` and adding `weight` when it does."""

    inputs: int
    rate: Value
    weight: Value

    def _arguments(self) -> tuple[int, float, Value]:
        inputs = as_count(self.inputs, "the number of inputs")
        return inputs, to_si(self.rate, HERTZ, "the rate"), self.weight


Drive = _native.Drive


def is_single(precision: str) -> bool:
    """Whether a precision is `f32`, and not `f64`."""
    if precision not in ("f32", "f64"):
        raise InvalidInputError(f'the precision should be "f32" or "f64", but is {precision!r}')
    return precision == "f32"


def _spikes(i: ArrayLike, t: Value) -> tuple[NDArray[np.uint64], Floats]:
    neurons = as_indices(i, "the neurons of the spikes")
    times = to_si(t, SECOND, "the time of a spike") if len(neurons) else np.empty(0)
    if np.shape(times) != neurons.shape:
        raise InvalidInputError(f"{len(neurons)} spikes have times of the shape {np.shape(times)}")
    return neurons, times


def _stops(callback: Callable[[Any], object], argument: object) -> bool:
    # A lambda returns whatever its call gives, such as a checkpoint, and means nothing by it.
    answer = callback(argument)
    return answer is True or answer is np.True_


class Network(Experiments):
    """Populations, projections and monitors, with one time and one seed."""

    def __init__(
        self,
        *,
        dt: Value = _DEFAULT_DT,
        seed: int = 0,
        precision: str = "f64",
        threads: int | None = None,
        instruction_set: str | None = None,
        kernels: str | None = None,
        allow_nan: bool = False,
    ) -> None:
        """`kernels` is `"auto"`, `"interpreted"`, or `"compiled"` to wait for the compiler."""
        threads = None if threads is None else as_count(threads, "the number of threads")
        seed, single = as_count(seed, "the seed"), is_single(precision)
        self._native = _native.Network(
            dt, seed, single, threads, instruction_set, kernels, allow_nan
        )
        self.precision = precision

    @property
    def dt(self) -> float:
        """The time step."""
        return self._native.dt()

    @property
    def time(self) -> float:
        """The time that has been reached."""
        return self._native.time()

    @property
    def steps(self) -> int:
        """The number of steps that have been run."""
        return self._native.steps()

    @property
    def seed(self) -> int:
        """The seed of all random numbers."""
        return self._native.seed()

    @property
    def threads(self) -> int:
        """The number of threads that ran the latest steps."""
        return self._native.threads()

    def kernels(self, group: Group) -> str:
        """Whether a group has ended its last run on `"compiled"` or `"interpreted"` kernels."""
        return "compiled" if self._own(group, Group)._native.is_compiled() else "interpreted"

    def set_seed(self, seed: int) -> None:
        """Draws all further random numbers from another seed."""
        self._native.set_seed(as_count(seed, "the seed"))

    def add(self, model: Model, count: int) -> Population:
        """Adds neurons."""
        native = self._native.add(native_model(model), as_count(count, "the number of neurons"))
        return Population(self._native, native, model)

    def add_spike_source(self, count: int, i: ArrayLike, t: Value) -> Population:
        """Adds neurons that do nothing but spike: each of `i` at the time beside it in `t`."""
        count = as_count(count, "the number of neurons")
        return Population(self._native, self._native.add_spike_source(count, *_spikes(i, t)), None)

    def set_spikes(self, source: Population, i: ArrayLike, t: Value) -> None:
        """Replaces the spikes of a spike source."""
        self._own(source, Population)._native.set_spikes(*_spikes(i, t), None)

    def set_periodic_spikes(
        self, source: Population, i: ArrayLike, t: Value, period: Value
    ) -> None:
        """Replaces them with spikes whose times count from each multiple of a period."""
        self._own(source, Population)._native.set_spikes(*_spikes(i, t), period)

    def as_neurons(self, synapses: Projection) -> Population:
        """A projection's synapses, as an end of other synapses or as the source of a link."""
        return Population(self._native, self._own(synapses, Projection)._native.as_neurons(), None)

    def link(
        self, group: Group, variable: str, others: Population, value: str, indices: ArrayLike
    ) -> None:
        """Has a `(linked)` variable show a value of neurons, with an index for each member."""
        native, theirs = self._own(group, Group)._native, self._own(others, Population)._native
        native.link(variable, theirs, value, as_indices(indices, "the indices of a link"))

    def drive(self, neurons: Population, variable: str, drive: PoissonDrive) -> Drive:
        """Adds Poisson input to a variable."""
        expect(drive, PoissonDrive)
        return self._own(neurons, Population)._native.drive(variable, *drive._arguments())

    def set_drive(self, drive: Drive, new: PoissonDrive) -> None:
        """Changes Poisson input."""
        expect(new, PoissonDrive)
        self._native.set_drive(drive, *new._arguments())

    def connect(
        self, sources: Population, targets: Population, model: Model, rule: Connect
    ) -> Projection:
        """Adds synapses."""
        pre, post = (self._own(it, Population)._native for it in (sources, targets))
        expect(rule, Connect)
        with Converter() as converter:
            native_rule = rule._rule(converter, (sources, targets))
            native = self._native.connect(pre, post, native_model(model), native_rule)
        return Projection(self._native, native, model, (sources._parent, targets._parent))

    def total_synapses(self) -> int:
        """The number of synapses in all projections."""
        return self._native.total_synapses()

    def pairs(self, synapses: Projection) -> tuple[Integers, Integers]:
        """The source and the target of each synapse."""
        return self._own(synapses, Projection)._native.pairs()

    def delays(self, synapses: Projection, pathway: str = "on_pre") -> Floats:
        """The delay of each synapse."""
        return self._own(synapses, Projection)._native.delays(pathway)

    def set_delay(self, synapses: Projection, pathway: str, delays: Values) -> None:
        """Changes the delays of a pathway."""
        native = self._own(synapses, Projection)._native
        with Converter() as converter:
            native.set_delay(pathway, converter.convert(delays, SECOND, "a delay"))

    def add_synapses(self, synapses: Projection, rule: Connect) -> None:
        """Adds synapses to a projection."""
        native = self._own(synapses, Projection)._native
        expect(rule, Connect)
        with Converter() as converter:
            native.add_synapses(rule._rule(converter, synapses._ends))

    def prune(self, synapses: Projection, remove: ArrayLike) -> None:
        """Removes the synapses at which a mask is true."""
        native, mask = self._own(synapses, Projection)._native, np.asarray(remove)
        if mask.dtype != bool or mask.shape != (len(synapses),):
            raise InvalidInputError(
                f"expected {len(synapses)} truth values, but got {mask.dtype} of shape {mask.shape}"
            )
        native.prune(mask.view(np.uint8))

    def set(self, group: Group, variable: str, values: Values) -> None:
        """Sets a variable: to one value, a list, a distribution, an expression or a function."""
        self._own(group, Group)._set(variable, values)

    def set_shared(self, group: Group, variable: str, value: Value) -> None:
        """Sets a `(shared)` variable."""
        self._own(group, Group)._native.set_shared(variable, value)

    def shared(self, group: Group, variable: str) -> float:
        """The one value of a `(shared)` variable."""
        return self._own(group, Group)._native.shared(variable)

    def set_parameters(self, group: Group, /, **parameters: Value) -> None:
        """Changes parameters. Those that are defined from them follow."""
        self._own(group, Group)._native.set_parameters(list(parameters.items()))

    def set_table(self, group: Group, name: str, table: Table) -> None:
        """Gives a table its values."""
        expect(table, Table)
        self._own(group, Group)._native.set_table(name, table._native)

    def set_name(self, group: Group, name: str) -> None:
        """Sets what messages and files call a population or projection."""
        self._own(group, Group)._native.set_name(name)

    def name(self, group: Group) -> str:
        """What messages and files call a population or projection."""
        return self._own(group, Group)._native.name()

    def values(self, neurons: Population, variable: str) -> NDArray[Any]:
        """A view of the engine's own memory for a stored variable."""
        return self._own(neurons, Population)._view(variable)

    def read(self, group: Group, name: str) -> NDArray[Any]:
        """A copy of the values of any variable or subexpression."""
        return self._own(group, Group)._read(name)

    def record_spikes(self, neurons: Population) -> SpikeMonitor:
        """Records spikes from now on."""
        return self.record_events(neurons, "spike")

    def record_events(self, neurons: Population, event: str) -> SpikeMonitor:
        """Records a custom event from now on."""
        native = self._own(neurons, Population)._native
        return SpikeMonitor(self._native, native.record_events(event, None), native.name())

    def record_at_spikes(self, neurons: Population, name: str) -> SpikeMonitor:
        """Records spikes from now on, each with the value of a variable or subexpression."""
        return self.record_at_events(neurons, "spike", name)

    def record_at_events(self, neurons: Population, event: str, name: str) -> SpikeMonitor:
        """The same for a custom event."""
        native = self._own(neurons, Population)._native
        return SpikeMonitor(self._native, native.record_events(event, name), native.name())

    def count_spikes(self, neurons: Population) -> SpikeCounter:
        """Counts each neuron's spikes from now on, without keeping them."""
        return self.count_events(neurons, "spike")

    def count_events(self, neurons: Population, event: str) -> SpikeCounter:
        """The same for a custom event."""
        native = self._own(neurons, Population)._native
        return SpikeCounter(self._native, native.count_events(event), native.name())

    def record_rate(self, neurons: Population) -> RateMonitor:
        """Records the number of spikes in each step from now on."""
        native = self._own(neurons, Population)._native
        return RateMonitor(self._native, native.record_rate(), native.name())

    def record_state(
        self, group: Group, name: str, sampling: Sampling = _EACH_STEP
    ) -> StateMonitor:
        """Records a variable or subexpression from now on."""
        expect(sampling, Sampling)
        chosen = None if sampling.indices is None else as_indices(sampling.indices, "the indices")
        native = self._own(group, Group)._native.record_state(name, sampling.interval, chosen)
        return StateMonitor(self._native, native, str(name))

    def pause(self, monitor: Monitor) -> None:
        """Stops a monitor from recording."""
        self._own(monitor, Monitor)._native.pause()

    def resume(self, monitor: Monitor) -> None:
        """Has a paused monitor record again."""
        self._own(monitor, Monitor)._native.resume()

    def clear(self, monitor: Monitor) -> None:
        """Drops what a monitor has recorded."""
        self._own(monitor, Monitor)._native.clear()

    def save(self, monitor: Monitor, path: Path) -> None:
        """Writes what a monitor has recorded to a `.csv` or `.npz` file."""
        self._own(monitor, Monitor)._native.save(path)

    def stream(self, monitor: Monitor, path: Path) -> None:
        """Writes what a monitor records to a `.csv` file or a folder, instead of keeping it."""
        self._own(monitor, Monitor)._native.stream(path)

    def set_dt(self, group: Group, dt: Value) -> None:
        """Gives a population or projection its own time step, a multiple of the network's."""
        self._own(group, Group)._native.set_dt(dt)

    def dt_of(self, group: Group) -> float:
        """The time step of a population or projection."""
        return self._own(group, Group)._native.dt()

    def run_at(self, part: Part | StateMonitor, times: Value) -> None:
        """Has a state monitor or an entry of `regularly` run at these times instead."""
        seconds = np.ravel(to_si(times, SECOND, "a listed time")).astype(float)
        self._native.run_at(Part(part)._native, seconds)

    def schedule(self, part: Part | Whole, when: str, order: int = 0) -> None:
        """Moves a part of the step to a slot of Brian2's, such as `"end"` or `"after_groups"`."""
        self._native.schedule(Part(part)._native, when, order)

    def set_active(self, part: Part | Whole, active: bool) -> None:
        """Switches a part of the step off or on again."""
        self._native.set_active(Part(part)._native, bool(active))

    def time_of(self, report: RunReport, part: Part | Whole) -> float:
        """The seconds that a part has taken in a run with `profile=True`."""
        if not isinstance(report, RunReport) or report._profile is None:
            raise InvalidInputError("expected the report of a run with `profile=True`")
        return self._native.time_of(report._profile, Part(part)._native)

    def set_time(self, time: Value) -> None:
        """Sets the clock, and drops the spikes in flight."""
        self._native.set_time(time)

    def latest_events(
        self, neurons: Population, event: str = "spike", *, this_step: bool = False
    ) -> Integers:
        """The neurons that had an event in the last step, or so far in the present one."""
        return self._own(neurons, Population)._native.latest_events(event, this_step)

    def spikes_in_flight(
        self, synapses: Projection, pathway: str = "on_pre"
    ) -> tuple[Integers, Floats]:
        """The synapse and the time of arrival of each spike that a pathway has yet to deliver."""
        return self._own(synapses, Projection)._native.spikes_in_flight(pathway)

    def set_spikes_in_flight(
        self, synapses: Projection, pathway: str, positions: ArrayLike, t: Value
    ) -> None:
        """Replaces those spikes."""
        native = self._own(synapses, Projection)._native
        native.set_spikes_in_flight(pathway, *_spikes(positions, t))

    def step(self) -> None:
        """Runs one step."""
        self._native.step()

    def run(
        self,
        duration: Value,
        *,
        every: Sequence[tuple[Value, Callable[[Network], object]]] = (),
        every_at: Sequence[tuple[Value, str, int, Callable[[Network], object]]] = (),
        watch: Callable[[float], object] | None = None,
        paced: tuple[Value, float] | None = None,
        progress: bool = False,
        profile: bool = False,
    ) -> RunReport:
        """Runs without the GIL. Ctrl-C or a callback's exception stops it between two steps.

        `every` lists intervals with callbacks, which get the network and return `True` to stop.
        Those of `every_at` run within a step, and have its slot and order after their interval.
        `watch` is told the time every 50 ms of the wall clock, and can stop the run likewise.
        `paced` is an interval and a speed at which to keep to the wall clock.
        """
        bar = None
        if progress:
            bar = ProgressBar(self.time, self.time + to_si(duration, SECOND, "the duration"))
        callbacks = [(interval, functools.partial(_stops, call, self)) for interval, call in every]
        within = [(*it[:3], functools.partial(_stops, it[3], self)) for it in every_at]

        def look(time: float) -> bool:
            if bar is not None:
                bar(time)
            return watch is not None and _stops(watch, time)

        options = Options(callbacks, within, paced, look, bool(profile))
        try:
            return RunReport(**self._native.run(duration, options))
        finally:
            if bar is not None:
                bar.finish(self.time)

    def store(self) -> Checkpoint:
        """Keeps the present state in memory."""
        return Checkpoint(self._native.store(), self.time)

    def restore(self, checkpoint: Checkpoint) -> None:
        """Goes back to a state of this network, or of one that was built in the same way."""
        expect(checkpoint, Checkpoint)
        if isinstance(checkpoint._contents, bytes):
            self._native.restore_bytes(checkpoint._contents)
        else:
            self._native.restore(checkpoint._contents)

    def store_to(self, path: Path) -> None:
        """Writes the present state to a file, which a Rust program can restore too."""
        self._native.store_to(path)

    def restore_from(self, path: Path) -> None:
        """Goes back to the state in a file."""
        self._native.restore_from(path)

    def __repr__(self) -> str:
        return (
            f"<Network in {self.precision} at {self.time:g} s, dt {self.dt:g} s, seed {self.seed}>"
        )
