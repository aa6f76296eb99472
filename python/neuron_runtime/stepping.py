"""Neurons and synapses that are stepped by hand, with no network or thread."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

from . import _native
from ._model import Model, native_model
from ._network.network import is_single
from ._quantity import Value, as_count

__all__ = ["Circuit", "Neuron", "Synapse"]


class Neuron(_native.Neuron):
    """One neuron. A model that draws random numbers needs a seed."""

    __slots__ = ()

    def __new__(cls, model: Model, precision: str = "f64", seed: int | None = None) -> Self:
        """Makes it at time zero."""
        return super().__new__(cls, native_model(model), is_single(precision), seed)

    def set_parameters(self, /, **parameters: Value) -> None:
        """Changes parameters."""
        self._set_parameters(list(parameters.items()))


class Synapse(_native.Synapse):
    """One synapse, which computes in the precision of its neurons and steps them too."""

    __slots__ = ()

    def __new__(cls, model: Model, pre: Neuron, post: Neuron, seed: int | None = None) -> Self:
        """Joins two neurons."""
        return super().__new__(cls, native_model(model), pre, post, seed)

    def set_parameters(self, /, **parameters: Value) -> None:
        """Changes parameters."""
        self._set_parameters(list(parameters.items()))


class Circuit:
    """Synapses, their neurons and any further neurons, which take their steps together."""

    def __init__(self, synapses: Iterable[Synapse], neurons: Iterable[Neuron] = ()) -> None:
        self.synapses, self.neurons = list(synapses), list(neurons)

    def step(self, dt: Value) -> None:
        """Takes one step, in the order of a network's step."""
        _native.step_circuit(self.neurons, self.synapses, dt, 1)

    def steps(self, dt: Value, count: int) -> None:
        """Takes `count` steps."""
        _native.step_circuit(self.neurons, self.synapses, dt, as_count(count, "the count"))
