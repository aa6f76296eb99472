"""The chores of an experiment: changing values in place, matrices, new trials, saved variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from .. import _native
from .._groups import Group, Projection
from .._quantity import NO_UNIT, Floats, Integers, Quantity, Value
from .._values import Converter, Values
from ..errors import InvalidInputError
from ..io import DataFile
from .handles import Checkpoint, Owner, Path, expect
from .matrix import Matrix


class Variables:
    """The named variables of a group, or with no names all that it stores but those `without`."""

    def __init__(self, group: Group, *names: str, without: str | Iterable[str] = ()) -> None:
        expect(group, Group)
        # The native side is good only while a selection lives.
        self._group = group
        unwanted = [without] if isinstance(without, str) else list(without)
        self._native = _native.Variables(group._native, list(names) or None, unwanted)


def _is_by_target(by: str) -> bool:
    if by not in ("source", "target"):
        raise InvalidInputError(f'sums are by "source" or by "target", not by {by!r}')
    return by == "target"


class Experiments(Owner):
    """These methods of a network. Indexing a group chooses some of its members."""

    def indices(self, group: Group) -> Integers:
        """The index of each member of a selection, in the group that it was chosen from."""
        return self._own(group, Group)._native.indices()

    def update(self, group: Group, variable: str, change: Callable[..., Value]) -> None:
        """Sets a variable to `change(old, i)`, or for synapses to `change(old, i, j)`."""
        old, unit = self._own(group, Group)._read(variable), group._unit(variable)
        indices = group._native.pairs() if isinstance(group, Projection) else [self.indices(group)]
        group._set(variable, change(old if unit == NO_UNIT else Quantity(old, unit), *indices))

    def sums(self, synapses: Projection, value: str, by: str) -> Floats:
        """The sum of a value over the synapses of each `"source"` or `"target"`."""
        return self._own(synapses, Projection)._native.sums(value, _is_by_target(by))

    def normalise(self, synapses: Projection, variable: str, by: str, totals: Values) -> None:
        """Scales a variable so that its sums are these totals. A sum of zero stays."""
        native, unit = self._own(synapses, Projection)._native, synapses._unit(variable)
        with Converter() as converter:
            wanted = converter.convert(totals, unit, f"the total of `{variable}`", 1)
            native.normalise(variable, _is_by_target(by), wanted)

    def read_matrix(self, synapses: Projection, value: str) -> Matrix:
        """A value of synapses as a matrix. Several synapses of one pair are added up."""
        return Matrix._of(self._own(synapses, Projection)._native.read_matrix(value))

    def set_matrix(self, synapses: Projection, variable: str, matrix: Any) -> None:
        """Gives each synapse the entry of its pair, from a `Matrix` or what makes one."""
        given = matrix if isinstance(matrix, Matrix) else Matrix(matrix)
        self._own(synapses, Projection)._native.set_matrix(variable, given._native)

    def new_trial(self, start: Checkpoint, variables: Iterable[Variables | Group]) -> None:
        """Returns these variables, and the spikes in flight, to a checkpoint. Time goes on."""
        expect(start, Checkpoint)
        if isinstance(start._contents, bytes):
            raise InvalidInputError("the start of a trial must come from this network's `store`")
        if isinstance(variables, Variables | Group):
            variables = [variables]
        chosen = [self._variables(it) for it in variables]
        self._native.new_trial(start._contents, [it._native for it in chosen])

    def save_variables(self, variables: Variables | Group, path: Path) -> None:
        """Writes variables to a `.npz` or `.csv` file. Synapses also get their pairs and delays."""
        self._native.save_variables(self._variables(variables)._native, path)

    def load_variables(self, variables: Variables | Group, file: DataFile | Path) -> None:
        """Sets variables from the columns of the same names. Synapses go by their pairs."""
        opened = file if isinstance(file, DataFile) else DataFile(file)
        self._native.load_variables(self._variables(variables)._native, opened._file)

    def _variables(self, variables: Variables | Group) -> Variables:
        chosen = variables if isinstance(variables, Variables) else Variables(variables)
        self._own(chosen._group, Group)
        return chosen
