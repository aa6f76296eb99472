"""Brian2's arrays and spike queues, which the engine borrows until the script next touches them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from brian2.devices.device import runtime_device
from numpy.typing import NDArray

from .._internals import fill_queue, queue_contents


def _references(arrays: WeakKeyDictionary[Any, Any], variable: Any) -> int:
    return sys.getrefcount(WeakKeyDictionary.__getitem__(arrays, variable))


_UNSHARED = _references(WeakKeyDictionary({_references: np.empty(0)}), _references)


def has_owner(variable: Any) -> bool:
    """Whether the group of a variable still exists."""
    try:
        return bool(variable.owner.name)
    except (ReferenceError, AttributeError):
        return False


class Arrays(WeakKeyDictionary[Any, Any]):
    """The array of each variable. Reaching for one that is lent first fetches it back."""

    def __init__(self) -> None:
        super().__init__()
        self.recalls: WeakKeyDictionary[Any, Callable[[], None]] = WeakKeyDictionary()
        # A run that has been put off until somebody looks at any variable.
        self.pending: Callable[[], None] | None = None

    def __getitem__(self, variable: Any) -> Any:
        self.catch_up()
        if (recall := self.recalls.pop(variable, None)) is not None:
            recall()
        return super().__getitem__(variable)

    def __reduce__(self) -> tuple[Any, ...]:
        # Brian2's compiled dynamic arrays cannot be pickled, so only their values are.
        for variable in list(self.recalls):
            self.recalls.pop(variable, lambda: None)()
        arrays = [(variable, it) for variable, it in self.items() if has_owner(variable)]
        values = [(variable, np.array(getattr(it, "data", it))) for variable, it in arrays]
        kinds = [type(it) for _, it in arrays]
        return Arrays, (), (values, kinds, self.pending)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        arrays, kinds, self.pending = state
        for (variable, values), kind in zip(arrays, kinds, strict=True):
            self[variable] = array = values
            if kind is not np.ndarray:
                shape = len(values) if values.ndim == 1 else values.shape
                self[variable] = array = kind(shape, dtype=values.dtype)
                array.data[...] = values

    def catch_up(self) -> None:
        """Does the run that was put off, if there is one."""
        if self.pending is not None:
            pending, self.pending = self.pending, None
            pending()

    def is_watched(self, variable: Any) -> bool:
        """Whether the script holds a view of a variable, which must then stay current."""
        return _references(self, variable) > _UNSHARED


class _Owner:
    """The base of a view, which keeps a dynamic array alive and counts as a reference to it."""

    def __init__(self, dynamic: Any) -> None:
        self._held = (dynamic, dynamic.data)
        self.__array_interface__ = self._held[1].__array_interface__


def view_of(dynamic: Any) -> NDArray[Any]:
    """The values of a dynamic array. Brian2's own view of them is not tied to their memory."""
    return np.asarray(_Owner(dynamic))


class Queue:
    """Brian2's queue of one pathway. Any use of it first fetches the spikes from the engine."""

    def __init__(self, source_start: int, source_end: int) -> None:
        self._sources = (source_start, source_end)
        self._queue = runtime_device.spike_queue(source_start, source_end)
        self._dt: float | None = None
        self.recall: Callable[[], None] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Queue, self._sources, (queue_contents(self), self._dt)

    def __setstate__(self, state: tuple[list[list[int]], float | None]) -> None:
        fill_queue(self, state[0])
        self._dt = state[1]

    def prepare(self, delays: Any, dt: float, sources: Any) -> None:
        """Moves the spikes to a new `dt`. Brian2 would lose some where two steps become one."""
        if self._dt is not None and self._dt != dt:
            steps = queue_contents(self)
            places = (np.arange(len(steps)) * (self._dt / dt) + 0.5).astype(int)
            moved: list[list[int]] = [[] for _ in range(places[-1] + 1)]
            for place, synapses in zip(places, steps, strict=True):
                moved[place] += synapses
            fill_queue(self, [[]])
            self._queue.prepare(delays, dt, sources)
            fill_queue(self, moved)
        self._dt = dt
        self._recalled().prepare(delays, dt, sources)

    def get_capsule(self) -> None:
        """Nothing, since a pathway that keeps a capsule cannot be pickled. See `with_capsules`."""

    def __getattr__(self, name: str) -> Any:
        if "_queue" not in vars(self):
            raise AttributeError(name)
        return getattr(self._recalled(), name)

    def _recalled(self) -> Any:
        recall, self.recall = self.recall, None
        if recall is not None:
            recall()
        return self._queue
