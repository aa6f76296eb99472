"""Edge lists, spikes and tables from the files that everyday tools write."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._quantity import SECOND, Integers, Quantity, Value, as_indices, as_quantity
from ._values import Table
from .errors import InvalidInputError

__all__ = ["DataFile"]


def _identifiers(identifiers: ArrayLike) -> _native.Identifiers:
    return _native.Identifiers(as_indices(identifiers, "the identifiers"))


class DataFile:
    """A table of numbers. What it gives has units, since it is meant to go into a network."""

    def __init__(self, path: str | PathLike[str], decimal_mark: str | None = None) -> None:
        if decimal_mark not in (None, ".", ","):
            raise InvalidInputError(f'the decimal mark should be "." or ",", not {decimal_mark!r}')
        self._file = _native.DataFile(path, None if decimal_mark is None else decimal_mark == ",")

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

    def identifiers(self) -> NDArray[np.uint64]:
        """Every neuron that an edge list mentions, in ascending order."""
        return self._file.identifiers()

    def edges(self) -> tuple[Integers, Integers]:
        """The source and the target of each row, for `Connect.pairs`."""
        return self._file.edges(None, None)

    def edges_by_id(self, pre: ArrayLike, post: ArrayLike) -> tuple[Integers, Integers]:
        """As `edges`, as positions in these lists of identifiers."""
        return self._file.edges(_identifiers(pre), _identifiers(post))

    def spikes(self, unit: Value) -> tuple[Integers, Quantity]:
        """The neuron and the time of each row, for `Network.add_spike_source`."""
        neurons, times = self._file.spikes(unit, None)
        return neurons, Quantity(times, SECOND)

    def spikes_by_id(self, cells: ArrayLike, unit: Value) -> tuple[Integers, Quantity]:
        """As `spikes`, with positions in this list of identifiers."""
        neurons, times = self._file.spikes(unit, _identifiers(cells))
        return neurons, Quantity(times, SECOND)

    def table(self, interval: Value, unit: Value = 1) -> Table:
        """A table of time, from one column with a row for each interval."""
        return Table._of(self._file.table(interval, unit, False))

    def table_by_neuron(self, interval: Value, unit: Value = 1) -> Table:
        """As `table`, with a column for each neuron."""
        return Table._of(self._file.table(interval, unit, True))
