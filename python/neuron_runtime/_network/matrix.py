"""The values of a projection as a matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._monitors import optional
from .._native import Matrix as NativeMatrix
from .._quantity import Floats, Integers, Quantity, Value, as_indices, as_quantity
from ..errors import InvalidInputError


class Matrix:
    """A value for some pairs of a source (the row) and a target, and zero for the others."""

    _native: NativeMatrix

    def __init__(self, values: Any, unit: Value = 1) -> None:
        """From a dense array or a sparse one of SciPy, times a unit."""
        if hasattr(values, "tocoo"):
            entries = values.tocoo()
            shape, given = entries.shape, as_quantity(entries.data) * unit
        else:
            given = as_quantity(values) * unit
            shape = np.shape(given.si)
        if len(shape) != 2:
            raise InvalidInputError(f"a matrix has rows and columns, not the shape {shape}")
        if hasattr(values, "tocoo"):
            i, j = entries.row, entries.col
        else:
            i, j = np.nonzero(given.si)
            given = Quantity(given.si[i, j], given.exponents)
        ends = as_indices(i, "the rows"), as_indices(j, "the columns")
        self._native = NativeMatrix(shape, *ends, given.si, given.exponents)

    @classmethod
    def _of(cls, native: NativeMatrix) -> Matrix:
        matrix = cls.__new__(cls)
        matrix._native = native
        return matrix

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of sources and of targets."""
        return self._native.shape()

    def entries(self) -> tuple[Integers, Integers, Floats]:
        """The source, the target and the value in SI units of each entry."""
        return self._native.entries()

    def to_rows(self) -> Floats:
        """A dense array in SI units, as `numpy.asarray` also gives."""
        (i, j, values), rows = self.entries(), np.zeros(self.shape)
        rows[i, j] = values
        return rows

    def to_sparse(self) -> Any:
        """A `scipy.sparse.csr_array` in SI units."""
        i, j, values = self.entries()
        return optional("scipy.sparse").csr_array((values, (i, j)), shape=self.shape)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.to_rows(), dtype)

    def __repr__(self) -> str:
        return f"<Matrix of {self.shape[0]} by {self.shape[1]}>"
