"""Moves what the engine has recorded into Brian2's own monitors."""

from __future__ import annotations

from typing import Any

import brian2
import numpy as np
from brian2.core.variables import ArrayVariable
from numpy.typing import NDArray

from ... import (
    Network,
    Population,
    Projection,
    Quantity,
    RateMonitor,
    Sampling,
    SpikeCounter,
    SpikeMonitor,
    StateMonitor,
)
from ..._quantity import SECOND
from .._translation import Recording, step_of
from .mirrors import Mirror


class Recorder(Mirror):
    """The engine's side of one monitor. Its records are moved whenever Brian2's are looked at."""

    def __init__(self, recording: Recording, net: Network, group: Population | Projection) -> None:
        monitor = recording.monitor
        arrays = {
            name: it for name, it in monitor.variables.items() if isinstance(it, ArrayVariable)
        }
        own = {name: it for name, it in arrays.items() if it.owner.id == monitor.id}
        super().__init__(*own.values())
        self._names, self._net = list(own), net
        self._dt, self._size = step_of(monitor) or net.dt, len(recording.members)
        # The engine's monitors that have a place in a step, by Brian2's name for their variable.
        self.placed: dict[str, StateMonitor | SpikeMonitor] = {}
        self._all: list[StateMonitor | SpikeMonitor | RateMonitor | SpikeCounter] = []
        self.values_per_step = 0.0
        if isinstance(monitor, brian2.StateMonitor):
            sampling = Sampling.every(Quantity(self._dt, SECOND))
            sampling = sampling.of(monitor.record + recording.members.start)
            for name, ours in recording.names.items():
                self.placed[name] = net.record_state(group, ours, sampling)
            self.values_per_step = len(self.placed) * len(monitor.record) * net.dt / self._dt
        else:
            assert isinstance(group, Population) and recording.event is not None
            neurons = group[recording.members.start : recording.members.stop]
            for name, ours in recording.names.items():
                self.placed[name] = net.record_at_events(neurons, recording.event, ours)
            if isinstance(monitor, brian2.PopulationRateMonitor):
                self._all, self.values_per_step = [net.record_rate(neurons)], 1.0
            elif not self.placed:
                add = net.record_events if monitor.record else net.count_events
                self._all = [add(neurons, recording.event)]
        self._all += self.placed.values()

    def set_active(self, is_active: bool) -> None:
        """Has it record or not."""
        for monitor in self._all:
            (self._net.resume if is_active else self._net.pause)(monitor)

    def abandon(self) -> None:
        """Drops the records."""
        for monitor in self._all:
            self._net.clear(monitor)

    def pull(self) -> None:
        """Appends the new records to Brian2's, and drops them."""
        variables, first = dict(zip(self._names, self.variables, strict=False)), self._all[0]
        if len(variables) < len(self._names):
            return
        if isinstance(first, SpikeCounter | SpikeMonitor):
            variables["count"].get_value()[:] += (counts := first.counts())
        new = {} if isinstance(first, SpikeCounter) else self._records(first)
        added = len(new["t"]) if new else int(counts.sum())
        old = int(variables["N"].get_value()[0])
        for name, values in new.items():
            if name in variables and added:
                size = old + added
                variables[name].resize(size if values.ndim == 1 else (size, values.shape[1]))
                variables[name].get_value()[old:] = values
        variables["N"].get_value()[0] = old + added
        self.abandon()

    def _records(self, first: StateMonitor | SpikeMonitor | RateMonitor) -> dict[str, NDArray[Any]]:
        steps = first.t / self._dt
        new: dict[str, NDArray[Any]] = {"t": np.round(steps) * self._dt}
        if isinstance(first, RateMonitor):
            # The engine counts at each of its own steps, of which the neurons may take fewer.
            is_step = np.abs(steps - np.round(steps)) < 0.5 * self._net.dt / self._dt
            return {"t": new["t"][is_step], "rate": first.counts()[is_step] / self._dt / self._size}
        if isinstance(first, SpikeMonitor):
            new["i"] = first.i
        for name, it in self.placed.items():
            new[name] = it.samples if isinstance(it, StateMonitor) else np.asarray(it.values())
        return new


class LatestEvents(Mirror):
    """The list behind a group's `spikes`, which callbacks read."""

    def __init__(self, variable: Any, net: Network, neurons: Population, event: str) -> None:
        super().__init__(variable)
        self._net, self._neurons, self._event = net, neurons, event
        # Within a step, whether the threshold has been tested. Between runs the list is empty.
        self.is_tested: bool | None = None

    def pull(self) -> None:
        """Lists the events."""
        for variable in self.variables:
            listed, events = variable.get_value(), np.empty(0, int)
            if self.is_tested is not None:
                events = self._net.latest_events(
                    self._neurons, self._event, this_step=self.is_tested
                )
            listed[: len(events)], listed[-1] = events, len(events)
