"""Populations and projections, whose variables are their attributes, and their parts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._model import Declaration, Model
from ._monitors import SpikeMonitor, StateMonitor
from ._native import Group as NativeGroup
from ._quantity import NO_UNIT, Exponents, as_count, as_indices
from ._values import Converter, Values
from .errors import InvalidInputError

Choice: TypeAlias = slice | int | str | Callable[..., ArrayLike] | ArrayLike


class Group:
    """Neurons or synapses. `group.v` reads a variable in SI units, and `group.v = ...` sets it."""

    _network: _native.Network
    _native: _native.Group
    _model: Model | None
    # How many arrays of indices a function that gives values is called with.
    _indices = 1
    # What a selection was chosen from.
    _chosen_from: Any = None

    def __init__(self, network: Any, native: Any, model: Model | None) -> None:
        vars(self).update(_network=network, _native=native, _model=model)

    @property
    def _declared(self) -> dict[str, Declaration]:
        return {} if self._model is None else self._model._declared

    def _unknown(self, name: str) -> AttributeError:
        message = f"{self._native.name()} has no variable `{name}`; it has {list(self._declared)}"
        return AttributeError(message, name=name, obj=self)

    def _unit(self, name: str) -> Exponents:
        return self._declared[name].exponents if name in self._declared else NO_UNIT

    def _set(self, name: str, values: Values) -> None:
        unit = self._unit(name)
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

    @property
    def _parent(self) -> Self:
        return self if self._chosen_from is None else self._chosen_from

    def _range(self, members: slice | int | np.integer[Any]) -> range:
        size = len(self)
        if not isinstance(members, slice):
            index = range(size)[members]
            return range(index, index + 1)
        if any(it is not None and abs(it) > size for it in (members.start, members.stop)):
            raise InvalidInputError(f"{members} is out of range for {size} members")
        return range(size)[members]

    def _select(self, members: Choice) -> NativeGroup:
        if isinstance(members, str) or callable(members):
            with Converter() as converter:
                condition = converter.convert(members, NO_UNIT, "the condition", self._indices)
                return self._native.select_where(condition)
        if isinstance(members, tuple):
            raise InvalidInputError(
                'choose by a list, or by a condition such as "i == 1 and j > 2"'
            )
        is_run = isinstance(members, slice | int | np.integer)
        listed = np.asarray(self._range(members) if is_run else members)  # type: ignore[arg-type]
        if listed.dtype == bool and listed.ndim == 1:
            return self._native.select_mask(listed.view(np.uint8))
        if listed.dtype.kind == "i":
            listed = np.where((-len(self) <= listed) & (listed < 0), listed + len(self), listed)
        return self._native.select(as_indices(listed, "the chosen members"))

    def __getitem__(self, members: Choice) -> Self:
        """The members in a list or a mask, or that meet a condition. They keep their indices."""
        chosen = object.__new__(type(self))
        vars(chosen).update(vars(self), _native=self._select(members), _chosen_from=self._parent)
        return chosen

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
    """Neurons. A stored variable is a view of the engine's memory, or for a selection a copy."""

    def _view(self, name: str) -> NDArray[Any]:
        view = self._native.view(name)
        if self._declared[name].is_constant:
            # Values that the engine derives from a constant would not follow a write.
            view.flags.writeable = False
        return view

    def _has_view(self, name: str) -> bool:
        is_stored = name in self._declared and self._declared[name].role == "variable"
        return is_stored and self._chosen_from is None

    def _get(self, name: str) -> NDArray[Any]:
        return self._view(name) if self._has_view(name) else super()._get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        # `cells.v += 0.001` changes the view, and then assigns that same view, which has no unit.
        if self._has_view(name) and type(value) is np.ndarray:
            own = self._view(name).__array_interface__
            if value.__array_interface__ == own:
                return
        super().__setattr__(name, value)

    def __getitem__(self, members: Choice) -> Self:
        """A slice, whose indices count from its start, or else a selection."""
        if isinstance(members, slice | int | np.integer) and self._chosen_from is None:
            run = self._range(members)
            if run.step == 1:
                native = self._native.slice(run.start, run.start + len(run))
                return type(self)(self._network, native, self._model)
        return super().__getitem__(members)


Ends: TypeAlias = tuple[Population, Population]


class Projection(Group):
    """Synapses. Reading a variable gives a copy, in the order of `Network.pairs`."""

    _indices = 2
    _ends: Ends

    def __init__(self, network: Any, native: Any, model: Model, ends: Ends) -> None:
        super().__init__(network, native, model)
        vars(self)["_ends"] = ends
