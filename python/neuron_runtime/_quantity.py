"""Numbers with units."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .errors import InvalidInputError

Exponents: TypeAlias = tuple[float, ...]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

NO_UNIT: Exponents = (0.0,) * 7
SECOND: Exponents = (0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
HERTZ: Exponents = (0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0)


class Quantity:
    """A number or an array in SI units, with the exponents of its unit. Make one as `5 * mV`."""

    __slots__ = ("exponents", "si")
    # NumPy then leaves `array * mV` to `__rmul__`, instead of making an array of objects.
    __array_ufunc__ = None

    def __init__(self, si: float | Floats, exponents: Exponents) -> None:
        self.si: Any = si
        self.exponents = exponents

    def value_in(self, unit: Quantity) -> Any:
        """The plain number or array that it is in another unit."""
        return self._with_like(unit, operator.truediv)

    def _with_like(self, other: Value, operation: Callable[[Any, Any], Any]) -> Any:
        return operation(self.si, to_si(other, self.exponents, "the other operand"))

    def __mul__(self, other: Value) -> Quantity:
        if isinstance(other, float | int):
            return Quantity(self.si * other, self.exponents)
        other = as_quantity(other)
        exponents = tuple(map(operator.add, self.exponents, other.exponents))
        return Quantity(self.si * other.si, exponents)

    __rmul__ = __mul__

    def __truediv__(self, other: Value) -> Quantity:
        other = as_quantity(other)
        exponents = tuple(map(operator.sub, self.exponents, other.exponents))
        return Quantity(self.si / other.si, exponents)

    def __rtruediv__(self, other: Value) -> Quantity:
        return as_quantity(other) / self

    def __pow__(self, power: float) -> Quantity:
        return Quantity(self.si**power, tuple(it * power for it in self.exponents))

    def __add__(self, other: Value) -> Quantity:
        return Quantity(self._with_like(other, operator.add), self.exponents)

    __radd__ = __add__

    def __sub__(self, other: Value) -> Quantity:
        return Quantity(self._with_like(other, operator.sub), self.exponents)

    def __rsub__(self, other: Value) -> Quantity:
        return -self + other

    def __neg__(self) -> Quantity:
        return Quantity(-self.si, self.exponents)

    def __abs__(self) -> Quantity:
        return Quantity(abs(self.si), self.exponents)

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, Quantity):
            return self.exponents == NO_UNIT and self.si == other
        return self.exponents == other.exponents and self.si == other.si

    def __hash__(self) -> int:
        return hash(self.si if self.exponents == NO_UNIT else (self.si, self.exponents))

    def __lt__(self, other: Value) -> Any:
        return self._with_like(other, operator.lt)

    def __le__(self, other: Value) -> Any:
        return self._with_like(other, operator.le)

    def __gt__(self, other: Value) -> Any:
        return self._with_like(other, operator.gt)

    def __ge__(self, other: Value) -> Any:
        return self._with_like(other, operator.ge)

    def __bool__(self) -> bool:
        return bool(self.si)

    def __float__(self) -> float:
        return float(to_si(self, NO_UNIT, "a plain number"))

    def __getitem__(self, index: Any) -> Quantity:
        return Quantity(self.si[index], self.exponents)

    def __reduce__(self) -> tuple[type[Quantity], tuple[Any, Exponents]]:
        return Quantity, (self.si, self.exponents)

    def __repr__(self) -> str:
        if self.exponents == NO_UNIT:
            return f"{self.si}"
        return f"{self.si} * {_native.unit_name(self.exponents)}"


Value: TypeAlias = Quantity | ArrayLike


def as_quantity(value: object) -> Quantity:
    """One of our quantities, from that, a Brian2 quantity, plain numbers, or a list of any."""
    if isinstance(value, Quantity):
        return value
    if isinstance(value, list | tuple) and not all(isinstance(it, float | int) for it in value):
        parts = [as_quantity(it) for it in value]
        exponents = parts[0].exponents
        numbers = [to_si(it, exponents, "the first value of the list") for it in parts]
        if len({np.shape(it) for it in numbers}) > 1:
            raise InvalidInputError("expected rows of one length, but theirs differ")
        return Quantity(np.array(numbers), exponents)
    if hasattr(value, "dimensionality") or hasattr(value, "unit"):
        # Pint, `quantities` and Astropy would each lose their unit silently below.
        raise InvalidInputError(f"expected our units or Brian2's, but got {reprlib.repr(value)}")
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise InvalidInputError(f"expected real numbers, but got {reprlib.repr(value)}")
    exponents = tuple(map(float, getattr(getattr(value, "dim", None), "_dims", NO_UNIT)))
    return Quantity(np.require(array, np.float64, "A") if array.ndim else float(array), exponents)


def to_si(value: object, exponents: Exponents, what: str) -> Any:
    """The SI numbers of a value that must have this unit."""
    given = as_quantity(value)
    if any(abs(a - b) > 1e-9 for a, b in zip(given.exponents, exponents, strict=True)):
        wanted, found = _in_unit(exponents), _in_unit(given.exponents)
        raise InvalidInputError(f"{what} should be {wanted}, but is {found}")
    return given.si


def _in_unit(exponents: Exponents) -> str:
    return "without a unit" if exponents == NO_UNIT else f"in {_native.unit_name(exponents)}"


def as_indices(indices: ArrayLike, what: str) -> NDArray[np.uint64]:
    """A flat array of whole numbers that are not negative."""
    array = np.asarray(indices)
    if array.ndim != 1 or (array.size and (array.dtype.kind not in "iu" or array.min() < 0)):
        raise InvalidInputError(
            f"{what} should be a list of whole numbers from 0, but is {reprlib.repr(indices)}"
        )
    return array.astype(np.uint64)


def as_count(count: int, what: str) -> int:
    """A whole number that 64 bits hold."""
    if not isinstance(count, int | np.integer) or not 0 <= count < 2**64:
        raise InvalidInputError(f"{what} should be a whole number from 0, but is {count!r}")
    return int(count)
