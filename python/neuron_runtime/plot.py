"""Plots as SVG, which need no other package. A notebook shows them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._monitors import RateMonitor, Smoothing, SpikeMonitor, StateMonitor
from ._network.handles import Path, expect
from ._network.matrix import Matrix
from ._quantity import Value, as_count, as_indices

__all__ = ["Plot", "matrix", "panels", "raster", "rasters", "rate", "receptive_fields", "traces"]


@dataclass(frozen=True)
class Plot:
    """A plot of the data as it was when the plot was made."""

    _content: _native.Subject | list[Plot]
    _title: str = ""
    _x_label: str | None = None
    _y_label: str | None = None
    _times: tuple[Value, Value] | None = None
    _indices: NDArray[np.uint64] | None = None

    def title(self, title: str) -> Plot:
        """Gives it a title."""
        return replace(self, _title=title)

    def x_label(self, label: str) -> Plot:
        """Names the horizontal axis. Its unit is added."""
        return replace(self, _x_label=label)

    def y_label(self, label: str) -> Plot:
        """Names the vertical axis. Its unit is added."""
        return replace(self, _y_label=label)

    def during(self, start: Value, end: Value) -> Plot:
        """Shows only these times."""
        return replace(self, _times=(start, end))

    def of(self, indices: ArrayLike) -> Plot:
        """Shows only these neurons, synapses or receptive fields."""
        return replace(self, _indices=as_indices(indices, "the indices"))

    def to_svg(self) -> str:
        """The plot as an SVG document."""
        return _native.plot_to_svg(self)

    _repr_svg_ = to_svg

    def save(self, path: Path) -> None:
        """Writes the plot to a `.svg` file. Missing folders are made."""
        _native.save_plot(self, path)


def raster(spikes: SpikeMonitor) -> Plot:
    """A mark for each spike."""
    return rasters({"": spikes})


def rasters(populations: Mapping[str, SpikeMonitor]) -> Plot:
    """A raster of several populations from the bottom up, each with a name and a colour."""
    expect(populations, Mapping)
    for spikes in populations.values():
        expect(spikes, SpikeMonitor)
    return Plot(_native.Subject.rasters([(name, it._native) for name, it in populations.items()]))


def traces(states: StateMonitor) -> Plot:
    """A curve over time for each recorded neuron or synapse."""
    expect(states, StateMonitor)
    return Plot(_native.Subject.traces(states._native))


def rate(monitor: RateMonitor, window: Smoothing) -> Plot:
    """The smoothed rate of a population."""
    expect(monitor, RateMonitor)
    expect(window, Smoothing)
    return Plot(_native.Subject.rate(monitor._native, window.width, window.is_flat))


def matrix(weights: Matrix) -> Plot:
    """A matrix in colours, blank where there is no synapse."""
    expect(weights, Matrix)
    return Plot(_native.Subject.matrix(weights._native, None))


def receptive_fields(weights: Matrix, width: int) -> Plot:
    """A picture of each target's weights, whose sources are its pixels in rows of `width`."""
    expect(weights, Matrix)
    return Plot(_native.Subject.matrix(weights._native, as_count(width, "the width")))


def panels(plots: Iterable[Plot]) -> Plot:
    """Plots over time, one below the other, on one time axis."""
    listed = list(plots)
    for plot in listed:
        expect(plot, Plot)
    return Plot(listed)
