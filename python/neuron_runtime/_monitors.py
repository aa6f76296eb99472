"""Monitors. What they give are copies, as arrays in SI units."""

from __future__ import annotations

import importlib
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._quantity import Floats, Integers, Value
from .errors import InvalidInputError


@dataclass(frozen=True)
class Sampling:
    """When a state monitor takes samples, and of which neurons or synapses."""

    interval: Value | None = None
    indices: ArrayLike | None = None

    @classmethod
    def each_step(cls) -> Sampling:
        """At the start of every step."""
        return cls()

    @classmethod
    def every(cls, interval: Value) -> Sampling:
        """At time zero and at every multiple of an interval."""
        return cls(interval)

    def of(self, indices: ArrayLike) -> Sampling:
        """Of these neurons or synapses, in this order, instead of all."""
        return replace(self, indices=indices)


@dataclass(frozen=True)
class Smoothing:
    """A window to average a rate over."""

    width: Value
    is_flat: bool

    @classmethod
    def flat(cls, width: Value) -> Smoothing:
        """Equal weights over this width."""
        return cls(width, True)

    @classmethod
    def gaussian(cls, deviation: Value) -> Smoothing:
        """A Gaussian, cut off at twice its standard deviation."""
        return cls(deviation, False)


def optional(module: str) -> ModuleType:
    """Imports a package that we do not require, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as cause:
        package = module.split(".")[0]
        raise ImportError(f"this needs {package}: pip install {package}") from cause


def _axes(axes: Any, y_label: str) -> Any:
    axes = optional("matplotlib.pyplot").gca() if axes is None else axes
    axes.set(xlabel="time (s)", ylabel=y_label)
    return axes


class Monitor:
    """What all monitors have."""

    _native: Any

    def __init__(self, network: _native.Network, native: Any, name: str) -> None:
        self._network, self._native = network, native
        self.name = name


class SpikeCounter(Monitor):
    """How often each neuron has fired. Its memory does not grow with the run."""

    _native: _native.SpikeCounter

    def counts(self) -> Integers:
        """The number of spikes of each neuron."""
        return self._native.counts()

    def duration(self) -> float:
        """The time for which it has counted."""
        return self._native.duration()

    def __repr__(self) -> str:
        return f"<SpikeCounter of {self.name}: {self.counts().sum()} counted>"


class _Timed(Monitor):
    """A monitor that keeps the time of each record."""

    @property
    def t(self) -> Floats:
        """The time of each spike or sample."""
        times: Floats = self._native.times()
        return times

    def __len__(self) -> int:
        return int(self._native.size())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.name}: {len(self)} recorded>"


class SpikeMonitor(_Timed):
    """Spikes or other events, in the order of time."""

    _native: _native.SpikeMonitor

    @property
    def i(self) -> Integers:
        """The neuron of each spike."""
        return self._native.neurons()

    def values(self) -> Floats | None:
        """The value that `record_at_spikes` has taken with each spike; otherwise `None`."""
        return self._native.values()

    def steps(self) -> Integers:
        """The step of each spike."""
        return self._native.steps()

    def duration(self) -> float:
        """The time for which it has recorded."""
        return self._native.duration()

    def mean_rate(self) -> float:
        """Spikes per neuron and recorded time."""
        return self._native.mean_rate()

    def counts(self) -> Integers:
        """How many spikes each neuron fired."""
        return self._native.counts()

    def rates(self) -> Floats:
        """Each neuron's spikes per recorded time."""
        return self._native.rates()

    def trains(self) -> list[Floats]:
        """The times of each neuron's spikes."""
        return self._native.trains()

    def intervals(self) -> list[Floats]:
        """Each neuron's interspike intervals, without those that span a pause."""
        return self._native.intervals()

    def interval_cvs(self) -> Floats:
        """The coefficient of variation of each neuron's intervals; NaN with fewer than two."""
        return self._native.interval_cvs()

    def fano_factors(self, window: Value) -> Floats:
        """Each neuron's variance over mean of its counts in windows; NaN where there is none."""
        return self._native.fano_factors(window)

    def plot(self, axes: Any = None, **style: Any) -> Any:
        """Draws a raster on matplotlib axes, and returns them."""
        axes = _axes(axes, "neuron")
        axes.plot(self.t, self.i, **{"linestyle": "", "marker": ".", "markersize": 2, **style})
        return axes

    def to_pandas(self) -> Any:
        """A data frame with the columns `i` and `t`, and `values` if it has those."""
        more = {} if (values := self.values()) is None else {"values": values}
        return optional("pandas").DataFrame({"i": self.i, "t": self.t, **more})

    def to_neo(self) -> list[Any]:
        """A Neo `SpikeTrain` for each neuron, from time zero to the network's present time."""
        train, end = optional("neo").SpikeTrain, self._network.time()
        return [train(it, units="s", t_stop=end) for it in self.trains()]


class _Signal(_Timed):
    """A monitor of values at regular times."""

    def _to_neo(self, values: Floats, unit: str) -> Any:
        neo, second, times = optional("neo"), optional("quantities").s, self.t
        gaps = np.diff(times)
        if len(gaps) and not np.allclose(gaps, gaps[0], rtol=1e-6, atol=0):
            return neo.IrregularlySampledSignal(times * second, values, units=unit, name=self.name)
        return neo.AnalogSignal(
            values,
            units=unit,
            sampling_period=(gaps[0] if len(gaps) else self._network.dt()) * second,
            t_start=(times[0] if len(times) else 0.0) * second,
            name=self.name,
        )


class RateMonitor(_Signal):
    """The rate of a population at each step."""

    _native: _native.RateMonitor

    def counts(self) -> Integers:
        """The number of spikes in each step."""
        return self._native.counts()

    def rates(self) -> Floats:
        """Spikes per neuron and time at each step."""
        return self._native.rates()

    def smoothed(self, window: Smoothing) -> Floats:
        """The rates, each averaged over a window around its step."""
        return self._native.smoothed(window.width, window.is_flat)

    def plot(self, axes: Any = None, window: Smoothing | None = None, **style: Any) -> Any:
        """Draws the rate on matplotlib axes, and returns them."""
        axes = _axes(axes, "rate (Hz)")
        axes.plot(self.t, self.rates() if window is None else self.smoothed(window), **style)
        return axes

    def to_pandas(self) -> Any:
        """A data frame with the columns `t` and `rate`."""
        return optional("pandas").DataFrame({"t": self.t, "rate": self.rates()})

    def to_neo(self) -> Any:
        """A Neo signal."""
        return self._to_neo(self.rates(), "Hz")


class StateMonitor(_Signal):
    """Samples of one variable or subexpression."""

    _native: _native.StateMonitor

    @property
    def unit(self) -> str:
        """The SI unit of the samples, such as `volt`."""
        return self._native.unit()

    @property
    def indices(self) -> Integers:
        """The recorded neurons or synapses."""
        return self._native.indices()

    @property
    def samples(self) -> Floats:
        """A row for each time, and a column for each of the `indices`."""
        return self._native.samples().reshape(len(self), len(self.indices))

    def steps(self) -> Integers:
        """The step of each sample."""
        return self._native.steps()

    def trace(self, index: int) -> Floats:
        """The values over time of one neuron or synapse."""
        places = np.flatnonzero(self.indices == index)
        if not len(places):
            raise InvalidInputError(f"`{self.name}` is not recorded at index {index}")
        return self.samples[:, places[0]].copy()

    def plot(self, axes: Any = None, **style: Any) -> Any:
        """Draws a curve for each neuron or synapse on matplotlib axes, and returns them."""
        axes = _axes(axes, f"{self.name} ({self.unit})")
        axes.plot(self.t, self.samples, **style)
        return axes

    def to_pandas(self) -> Any:
        """A data frame with a row for each time, and a column for each of the `indices`."""
        pandas = optional("pandas")
        return pandas.DataFrame(self.samples, pandas.Index(self.t, name="t"), self.indices)

    def to_neo(self) -> Any:
        """A Neo signal with a channel for each of the `indices`."""
        unit = "dimensionless" if self.unit == "1" else self.unit
        return self._to_neo(self.samples, unit)
