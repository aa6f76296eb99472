"""Edge lists, spikes and tables from the files that everyday tools write."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._connect import Connect
from ._quantity import SECOND, Integers, Quantity, Value, as_count, as_indices, as_quantity
from ._values import Table
from .errors import InvalidInputError

__all__ = ["DataFile", "Identifiers"]


class Identifiers:
    """The 64-bit identifier or the name of each neuron. It reads like an array of them."""

    _native: _native.Identifiers

    def __init__(self, identifiers: ArrayLike) -> None:
        listed = np.asarray(identifiers)
        if listed.ndim == 1 and listed.size and all(isinstance(it, str) for it in listed):
            self._native = _native.Identifiers.named(listed.tolist())
        else:
            self._native = _native.Identifiers(as_indices(listed, "the identifiers"))

    def find(self, names: Iterable[str | int]) -> Integers:
        """The index of each of these names or identifiers."""
        listed = [names] if isinstance(names, str) else names
        return self._native.find([str(it) for it in listed])

    @functools.cached_property
    def _array(self) -> NDArray[Any]:
        names = self._native.names()
        array = np.array(names) if names else self._native.numbers()
        array.flags.writeable = False
        return array

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._array, dtype)

    def __getitem__(self, index: Any) -> Any:
        return self._array[index]

    def __len__(self) -> int:
        return len(self._array)

    def __repr__(self) -> str:
        return f"<Identifiers {self._array}>"


def _identifiers(given: Identifiers | ArrayLike) -> _native.Identifiers:
    return (given if isinstance(given, Identifiers) else Identifiers(given))._native


class DataFile:
    """A table of data. What it gives has units, since it is meant to go into a network."""

    def __init__(
        self,
        source: str | PathLike[str] | bytes,
        decimal_mark: str | None = None,
        *,
        matrix: bool = False,
        most_bytes: int | None = None,
        progress: bool | None = None,
    ) -> None:
        """Reads a file, or its contents. With `matrix` it is an adjacency matrix.

        `most_bytes` limits what compressed data may expand to. A long load shows its `progress`,
        by default only on a terminal.
        """
        if decimal_mark not in (None, ".", ","):
            raise InvalidInputError(f'the decimal mark should be "." or ",", not {decimal_mark!r}')
        has_comma = None if decimal_mark is None else decimal_mark == ","
        limit = None if most_bytes is None else as_count(most_bytes, "`most_bytes`")
        self._file = _native.DataFile(source, has_comma, matrix, limit, progress)

    def __len__(self) -> int:
        return self._file.row_count()

    def __repr__(self) -> str:
        return f"<DataFile: {len(self)} rows under {self.headings()}>"

    def headings(self) -> list[str]:
        """The heading of each column."""
        return self._file.headings()

    def select(self, columns: Iterable[str | int]) -> DataFile:
        """These columns alone, in this order."""
        selected = DataFile.__new__(DataFile)
        selected._file = self._file.select(list(columns))
        return selected

    def values(self, column: str | int, unit: Value = 1) -> Quantity:
        """A column, in the unit of its heading if that has one, and otherwise in `unit`."""
        return Quantity(self._file.values(column, unit), as_quantity(unit).exponents)

    def whole_numbers(self, column: str | int) -> NDArray[np.uint64]:
        """A column of indices or identifiers, with all 64 bits."""
        return self._file.whole_numbers(column)

    def texts(self, column: str | int) -> NDArray[np.object_]:
        """A column as text, such as the transmitter that decides each synapse's sign."""
        distinct, codes = self._file.texts(column)
        return np.array(distinct, object)[codes]

    def row(self, row: int, unit: Value = 1) -> Quantity:
        """All columns of a row, such as the pixels of an image, with units as for `values`."""
        values = self._file.row(as_count(row, "the row"), unit)
        return Quantity(values, as_quantity(unit).exponents)

    @property
    def shape(self) -> tuple[int, int] | None:
        """The numbers of sources and targets, if the file is a matrix."""
        return self._file.shape()

    def identifiers(self) -> Identifiers:
        """Every neuron that an edge list mentions, in ascending order or that of a matrix."""
        identifiers = Identifiers.__new__(Identifiers)
        identifiers._native = self._file.identifiers()
        return identifiers

    def rule(self) -> Connect:
        """The edges as a rule, with the delays of a column `delay` if there is one."""
        return Connect._fixed("pairs", self._file.rule())

    def edges(self) -> tuple[Integers, Integers]:
        """The source and the target of each row, for `Connect.pairs`."""
        return self._file.edges(None, None)

    def edges_by_id(
        self, pre: Identifiers | ArrayLike, post: Identifiers | ArrayLike
    ) -> tuple[Integers, Integers]:
        """As `edges`, as positions in these lists of identifiers."""
        return self._file.edges(_identifiers(pre), _identifiers(post))

    def spikes(self, unit: Value) -> tuple[Integers, Quantity]:
        """The neuron and the time of each row, for `Network.add_spike_source`."""
        neurons, times = self._file.spikes(unit, None)
        return neurons, Quantity(times, SECOND)

    def spikes_by_id(
        self, cells: Identifiers | ArrayLike, unit: Value
    ) -> tuple[Integers, Quantity]:
        """As `spikes`, with positions in this list of identifiers."""
        neurons, times = self._file.spikes(unit, _identifiers(cells))
        return neurons, Quantity(times, SECOND)

    def table(self, interval: Value, unit: Value = 1) -> Table:
        """A table of time, from one column with a row for each interval."""
        return Table._of(self._file.table(interval, unit, False))

    def table_by_neuron(self, interval: Value, unit: Value = 1) -> Table:
        """As `table`, with a column for each neuron."""
        return Table._of(self._file.table(interval, unit, True))
