"""Populations and projections, whose variables are their attributes, and their parts."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._model import Declaration, Model
from ._monitors import SpikeMonitor, StateMonitor
from ._quantity import NO_UNIT, as_count
from ._values import Converter, Values
from .errors import InvalidInputError


class Group:
    """Neurons or synapses. `group.v` reads a variable in SI units, and `group.v = ...` sets it."""

    _network: _native.Network
    _native: _native.Group
    _model: Model | None
    # How many arrays of indices a function that gives values is called with.
    _indices = 1

    def __init__(self, network: Any, native: Any, model: Model | None) -> None:
        vars(self).update(_network=network, _native=native, _model=model)

    @property
    def _declared(self) -> dict[str, Declaration]:
        return {} if self._model is None else self._model._declared

    def _unknown(self, name: str) -> AttributeError:
        message = f"{self._native.name()} has no variable `{name}`; it has {list(self._declared)}"
        return AttributeError(message, name=name, obj=self)

    def _set(self, name: str, values: Values) -> None:
        unit = self._declared[name].exponents if name in self._declared else NO_UNIT
        with Converter() as converter:
            self._native.set(name, converter.convert(values, unit, f"`{name}`", self._indices))

    def _read(self, name: str) -> NDArray[Any]:
        return self._native.read(name).astype(self._declared[name].dtype, copy=False)

    def _get(self, name: str) -> NDArray[Any]:
        values = self._read(name)
        # A write to a copy would be lost without a word.
        values.flags.writeable = False
        return values

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._declared or self._declared[name].role == "table":
            raise self._unknown(name)
        is_parameter = self._declared[name].role == "parameter"
        return self._native.parameter(name) if is_parameter else self._get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._declared:
            raise self._unknown(name)
        match self._declared[name].role:
            case "parameter":
                self._native.set_parameters([(name, value)])
            case "shared":
                self._native.set_shared(name, value)
            case _:
                self._set(name, value)

    def __len__(self) -> int:
        return self._native.size()

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._declared]

    def __repr__(self) -> str:
        members = "synapses" if isinstance(self, Projection) else "neurons"
        return f"<{type(self).__name__} {self._native.name()}: {len(self)} {members}>"


class Part:
    """Something that a step does: a group, a drive or a monitor, or one part of a group."""

    def __init__(self, whole: Group | _native.Drive | StateMonitor | SpikeMonitor | Part) -> None:
        native = getattr(whole, "_native", whole)
        monitors = (_native.StateMonitor, _native.SpikeMonitor)
        if not isinstance(native, (_native.Part, _native.Group, _native.Drive, *monitors)):
            raise InvalidInputError(
                f"expected a group, a drive, or a state or spike monitor, not {whole!r}"
            )
        self._native: _native.Part = (
            native if isinstance(native, _native.Part) else _native.Part(native)
        )

    def _with(self, native: _native.Part) -> Part:
        part = Part(self)
        part._native = native
        return part

    def equations(self) -> Part:
        """Its differential equations and maps, and the end of refractory periods."""
        return self._with(self._native.equations())

    def held(self) -> Part:
        """Its `(constant over dt)` subexpressions."""
        return self._with(self._native.held())

    def regular(self, index: int) -> Part:
        """An entry of its `regularly`."""
        return self._with(self._native.regular(as_count(index, "the index")))

    def sums(self) -> Part:
        """Its `(summed)` variables."""
        return self._with(self._native.sums())

    def threshold(self, event: str = "spike") -> Part:
        """The condition of an event."""
        return self._with(self._native.threshold(event))

    def reset(self, event: str = "spike") -> Part:
        """The statements of an event."""
        return self._with(self._native.reset(event))

    def pathway(self, name: str) -> Part:
        """`on_pre`, `on_post` or a named pathway."""
        return self._with(self._native.pathway(name))


class Population(Group):
    """Neurons, or a slice of them. A stored variable is a view of the engine's own memory."""

    def _view(self, name: str) -> NDArray[Any]:
        view = self._native.view(name)
        if self._declared[name].is_constant:
            # Values that the engine derives from a constant would not follow a write.
            view.flags.writeable = False
        return view

    def _get(self, name: str) -> NDArray[Any]:
        return self._view(name) if self._declared[name].role == "variable" else super()._get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        # `cells.v += 0.001` changes the view, and then assigns that same view, which has no unit.
        is_stored = name in self._declared and self._declared[name].role == "variable"
        if is_stored and type(value) is np.ndarray:
            own = self._view(name).__array_interface__
            if value.__array_interface__ == own:
                return
        super().__setattr__(name, value)

    def __getitem__(self, neurons: slice | int) -> Population:
        """A run of neighbouring neurons. Indices in and out of it count from its start."""
        if not isinstance(neurons, slice | int | np.integer):
            raise InvalidInputError(f"expected a slice or one index, but got {neurons!r}")
        size = len(self)
        if isinstance(neurons, slice):
            if any(it is not None and abs(it) > size for it in (neurons.start, neurons.stop)):
                raise InvalidInputError(f"{neurons} is out of range for {size} neurons")
            chosen = range(size)[neurons]
        else:
            index = range(size)[neurons]
            chosen = range(index, index + 1)
        if chosen.step != 1:
            raise InvalidInputError(f"a slice of neurons must have the step 1, not {chosen.step}")
        native = self._native.slice(chosen.start, chosen.start + len(chosen))
        return Population(self._network, native, self._model)


class Projection(Group):
    """Synapses. Reading a variable gives a copy, in the order of `Network.pairs`."""

    _indices = 2
    _sources: int

    def __init__(self, network: Any, native: Any, model: Model, sources: int) -> None:
        super().__init__(network, native, model)
        vars(self)["_sources"] = sources
