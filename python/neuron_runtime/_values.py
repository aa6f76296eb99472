"""Values for many neurons or synapses at once, and tables of time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from . import _native
from ._quantity import Exponents, Floats, Integers, Value, as_quantity, to_si
from .errors import InvalidInputError


@dataclass(frozen=True)
class Uniform:
    """Random values from `low` up to but not including `high`."""

    low: Value
    high: Value


@dataclass(frozen=True)
class Normal:
    """Normally distributed values. One that is beyond `low` or `high` is drawn again."""

    mean: Value
    deviation: Value
    low: Value | None = None
    high: Value | None = None

    def at_least(self, bound: Value) -> Normal:
        """The same with a lower bound."""
        return replace(self, low=bound)

    def at_most(self, bound: Value) -> Normal:
        """The same with an upper bound."""
        return replace(self, high=bound)


@dataclass(frozen=True)
class LogNormal:
    """`median * exp(sigma * z)`, where `z` is a standard normal number."""

    median: Value
    sigma: float


Values: TypeAlias = Value | str | Uniform | Normal | LogNormal | Callable[..., Value]


class Converter:
    """Makes native values for one call, and raises what their functions raised during it."""

    def __init__(self) -> None:
        self._raised: list[BaseException] = []

    def __enter__(self) -> Converter:
        return self

    def __exit__(self, *_: object) -> None:
        if self._raised:
            raise self._raised[0] from None

    def convert(
        self, values: Values, unit: Exponents, what: str, indices: int = 2
    ) -> _native.Values:
        """The values of `what`. A function among them gets so many arrays of indices."""
        if isinstance(values, str):
            return _native.Values.expression(values)
        if isinstance(values, Uniform | Normal | LogNormal):
            return _distribution(values, unit, what)
        if callable(values):
            return _native.Values.computed(self._checked(values, unit, what, indices), unit)
        given = as_quantity(values)
        if np.ndim(given.si) == 0:
            return _native.Values.constant(given)
        if given.si.ndim > 1:
            raise InvalidInputError(f"{what} takes a flat list, not the shape {given.si.shape}")
        return _native.Values.listed(np.require(given.si, np.float64, "A"), given.exponents)

    def _checked(
        self, function: Callable[..., Value], unit: Exponents, what: str, indices: int
    ) -> Callable[[Integers, Integers], Floats]:
        def evaluate(i: Integers, j: Integers) -> Floats:
            values = to_si(function(*(i, j)[:indices]), unit, what)
            if np.shape(values) not in ((), i.shape):
                raise InvalidInputError(
                    f"the function for {what} should give the shape {i.shape} of its indices, "
                    f"but gives {values.shape}"
                )
            return np.full(i.shape, values, np.float64)

        def keep_exception(i: Integers, j: Integers) -> Floats:
            try:
                return evaluate(i, j)
            except BaseException as exception:
                self._raised.append(exception)
                raise

        return keep_exception


def _distribution(law: Uniform | Normal | LogNormal, unit: Exponents, what: str) -> _native.Values:
    def si(value: Value | None, default: float = math.nan) -> float:
        return default if value is None else float(to_si(value, unit, what))

    if isinstance(law, Uniform):
        return _native.Values.uniform(si(law.low), si(law.high), unit)
    if isinstance(law, LogNormal):
        return _native.Values.log_normal(si(law.median), law.sigma, unit)
    low, high = si(law.low, -math.inf), si(law.high, math.inf)
    return _native.Values.normal(si(law.mean), si(law.deviation), low, high, unit)


class Table:
    """A value for each interval of time, or a row with a value for each neuron."""

    def __init__(self, interval: Value, values: Value) -> None:
        given = as_quantity(values)
        if np.ndim(given.si) not in (1, 2):
            raise InvalidInputError(
                f"a table takes a list or a list of rows, not the shape {np.shape(given.si)}"
            )
        make = _native.Table.of_time if given.si.ndim == 1 else _native.Table.by_neuron
        self._native = make(interval, given.si, given.exponents)

    @classmethod
    def by_neuron(cls, interval: Value, rows: Value) -> Table:
        """A table of time and neuron."""
        if np.ndim(as_quantity(rows).si) != 2:
            raise InvalidInputError("a table by neuron takes a list of rows")
        return cls(interval, rows)

    @classmethod
    def _of(cls, native: _native.Table) -> Table:
        table = cls.__new__(cls)
        table._native = native
        return table
