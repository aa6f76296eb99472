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
    SpikeMonitor,
    StateMonitor,
)
from ..._quantity import SECOND
from .._translation import Recording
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
        self._dt, self._size = float(monitor.clock.dt_), len(recording.members)
        self.states: dict[str, StateMonitor] = {}
        self.events: SpikeMonitor | RateMonitor | None = None
        self.values_per_step = 0.0
        if isinstance(monitor, brian2.StateMonitor):
            sampling = Sampling.every(Quantity(self._dt, SECOND))
            sampling = sampling.of(monitor.record + recording.members.start)
            for name, ours in recording.names.items():
                self.states[name] = net.record_state(group, ours, sampling)
            self.values_per_step = len(self.states) * len(monitor.record) * net.dt / self._dt
            return
        assert isinstance(group, Population) and recording.event is not None
        neurons = group[recording.members.start : recording.members.stop]
        if isinstance(monitor, brian2.PopulationRateMonitor):
            self.events = net.record_rate(neurons)
        else:
            self.events = net.record_events(neurons, recording.event)

    def set_active(self, is_active: bool) -> None:
        """Has it record or not."""
        for monitor in self._monitors():
            (self._net.resume if is_active else self._net.pause)(monitor)

    def _monitors(self) -> list[StateMonitor | SpikeMonitor | RateMonitor]:
        return [*self.states.values()] if self.events is None else [self.events]

    def pull(self) -> None:
        """Appends the new records to Brian2's, and drops them."""
        variables = dict(zip(self._names, self.variables, strict=False))
        first = self._monitors()[0]
        if len(first) == 0 or len(variables) < len(self._names):
            return
        new: dict[str, NDArray[Any]] = {"t": np.round(first.t / self._dt) * self._dt}
        if isinstance(first, RateMonitor):
            new["rate"] = first.counts() / self._dt / self._size
        elif isinstance(first, SpikeMonitor):
            new["i"] = first.i
            variables["count"].get_value()[:] += np.bincount(new["i"], minlength=self._size)
        for name, monitor in self.states.items():
            new[name] = monitor.samples
        old = int(variables["N"].get_value()[0])
        for name, values in new.items():
            if name in variables:
                size = old + len(values)
                variables[name].resize(size if values.ndim == 1 else (size, values.shape[1]))
                variables[name].get_value()[old:] = values
        variables["N"].get_value()[0] = old + len(first)
        for emptied in self._monitors():
            self._net.clear(emptied)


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
