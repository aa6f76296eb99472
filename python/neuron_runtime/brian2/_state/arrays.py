"""Brian2's arrays and spike queues, which the engine borrows until the script next touches them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray


def _references(arrays: WeakKeyDictionary[Any, Any], variable: Any) -> int:
    return sys.getrefcount(WeakKeyDictionary.__getitem__(arrays, variable))


_UNSHARED = _references(WeakKeyDictionary({_references: np.empty(0)}), _references)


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

    def __init__(self, queue: Any) -> None:
        self._queue = queue
        self.recall: Callable[[], None] | None = None

    def __getattr__(self, name: str) -> Any:
        if "_queue" not in vars(self):
            raise AttributeError(name)
        recall, self.recall = self.recall, None
        if recall is not None:
            recall()
        return getattr(self._queue, name)
