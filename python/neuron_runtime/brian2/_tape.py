"""What a script has done to its variables, so that `device.run` can do it all again."""

from __future__ import annotations

import contextlib
import numbers
import operator
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import brian2
import numpy as np
from brian2.core.variables import Variable, VariableView
from brian2.units.fundamentalunits import fail_for_dimension_mismatch, get_dimensions

from ._internals import is_checked_function
from ._state.arrays import has_owner

# Larger arrays wait in a temporary file, so that no synapses are held twice.
_MOST_BYTES = 1 << 20


class Stored:
    """An array in a temporary file."""

    def __init__(self, array: Any) -> None:
        self._file, self._unit = tempfile.TemporaryFile(), get_dimensions(array)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        np.save(self._file, np.asarray(array))

    def load(self) -> Any:
        """The array."""
        self._file.seek(0)
        array = np.load(self._file)
        return array if self._unit.is_dimensionless else brian2.Quantity(array, dim=self._unit)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stored, (self.load(),)


class _Subject:
    """A weak reference. A pickle has the subject itself, which the copy then holds."""

    def __init__(self, subject: Any, is_held: bool = False) -> None:
        self.get: Callable[[], Any] = (lambda: subject) if is_held else weakref.ref(subject)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Subject, (self.get(), True)


def _exists(subject: Any) -> bool:
    return has_owner(subject) if isinstance(subject, Variable) else subject is not None


def _kept(value: Any) -> Any:
    if isinstance(value, VariableView):
        value = value[:]
    if isinstance(value, np.ndarray):
        return Stored(value) if value.nbytes > _MOST_BYTES else value.copy()
    return list(value) if isinstance(value, list) else value


def _loaded(value: Any) -> Any:
    return value.load() if isinstance(value, Stored) else value


def _is_brian2s(name: str, function: object) -> bool:
    return getattr(brian2, name, None) is function


def usable_names(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The present values of those names that code can read."""
    kinds = (numbers.Number, np.generic, np.ndarray, brian2.Function)
    return {
        name: value.copy() if type(value) in (np.ndarray, brian2.Quantity) else value
        for name, value in namespace.items()
        if (isinstance(value, kinds) and getattr(value, "ndim", 0) == 0)
        or (is_checked_function(value) and not _is_brian2s(name, value))
    }


class Tape:
    """Calls, each on a subject that is held weakly. It ends where the script builds."""

    def __init__(self) -> None:
        self._calls: list[tuple[Callable[..., Any], _Subject, list[Any], dict[str, Any]]] = []
        self._depth = 0
        self._arguments_at: int | None = None
        # The values that tables had before the last `run_args`.
        self._tables: list[tuple[Any, Any]] = []
        self.is_closed, self.is_whole = False, True

    @property
    def is_recording(self) -> bool:
        """Whether a call would be kept. Those that it makes in turn are not."""
        return self._depth == 0 and not self.is_closed

    def call(self, function: Callable[..., Any], subject: Any, *given: Any, **named: Any) -> Any:
        """Makes a call and keeps it."""
        kept = [_kept(it) for it in given] if self.is_recording else []
        kept_named = {name: _kept(it) for name, it in named.items()} if self.is_recording else {}
        with self.paused():
            result = function(subject, *given, **named)
        if self.is_recording:
            self._calls.append((function, _Subject(subject), kept, kept_named))
        return result

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_calls": [it for it in self._calls if _exists(it[1].get())]}

    def keep(self, run: Callable[[], None]) -> None:
        """Keeps a run, with all its objects, but does not make it."""
        self._calls.append((operator.call, _Subject(run, is_held=True), [], {}))

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Keeps no calls meanwhile."""
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def mark_arguments(self) -> None:
        """Has `run_args` applied at this point, unless an earlier one was marked."""
        if self._arguments_at is None and self.is_recording:
            self._arguments_at = len(self._calls)

    def discard(self) -> None:
        """Forgets everything, for a script that has gone on as no standalone one can."""
        self._calls, self.is_whole = [], False

    def replay(self, arguments: Any) -> None:
        """Makes every call again whose subject still exists."""
        for table, values in reversed(self._tables):
            table.values[...] = values
        self._tables = []
        with self.paused():
            for position, (function, reference, given, named) in enumerate(self._calls):
                if position == self._arguments_at:
                    self._apply(arguments or {})
                if (subject := reference.get()) is not None:
                    loaded = {name: _loaded(it) for name, it in named.items()}
                    with contextlib.suppress(ReferenceError):  # its group is gone
                        function(subject, *map(_loaded, given), **loaded)

    def _apply(self, arguments: Any) -> None:
        if not isinstance(arguments, Mapping):
            for argument in arguments:
                self._apply_text(argument)
            return
        for key, value in arguments.items():
            if not isinstance(key, VariableView | brian2.TimedArray):
                raise TypeError(
                    f"a key of `run_args` must be a variable or a TimedArray, not {key!r}"
                )
            fail_for_dimension_mismatch(key.dim, value)
            is_table = isinstance(key, brian2.TimedArray)
            values = key.values if is_table else key.variable.get_value()
            if np.size(value) != 1 and np.shape(value) != values.shape:
                raise TypeError(f"`{key.name}` has the shape {values.shape}, not {np.shape(value)}")
            self._tables += [(key, values.copy())] if is_table else []
            values[...] = np.asarray(value)

    def _apply_text(self, argument: str) -> None:
        """Applies `group.variable=number`, or the same with the name of a file of raw values."""
        name, _, text = argument.partition("=")
        for _, reference, _, _ in self._calls:
            variable = reference.get()
            with contextlib.suppress(AttributeError, ReferenceError):
                if f"{variable.owner.name}.{variable.name}" != name:
                    continue
                try:
                    values = float({"true": "1", "false": "0"}.get(text.lower(), text))
                except ValueError:
                    values = np.fromfile(text, variable.dtype)  # type: ignore[assignment]
                variable.get_value()[:] = values
                return
        raise ValueError(f"`run_args` names `{name}`, which is no variable of this simulation")
