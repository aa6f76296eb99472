"""What a network hands out, and its check that a handle is its own."""

from __future__ import annotations

from os import PathLike
from typing import Any, TypeVar

from .. import _native
from .._groups import Group
from .._monitors import Monitor
from ..errors import ForeignHandleError, InvalidInputError

Path = str | PathLike[str]
Handle = TypeVar("Handle", bound=Group | Monitor)


class Checkpoint:
    """The state of a network at one time, in memory. It pickles as the contents of its file."""

    def __init__(self, contents: _native.Checkpoint | bytes, time: float) -> None:
        self._contents = contents
        self.time = time

    def __reduce__(self) -> tuple[Any, ...]:
        contents = self._contents
        return Checkpoint, (
            contents if isinstance(contents, bytes) else contents.to_bytes(),
            self.time,
        )

    def __repr__(self) -> str:
        return f"<Checkpoint at {self.time} s>"


def expect(value: object, kind: type) -> None:
    """Refuses an argument of another type."""
    if not isinstance(value, kind):
        raise InvalidInputError(f"expected a {kind.__name__}, but got {value!r}")


class Owner:
    """The base of a network."""

    _native: _native.Network

    def _own(self, handle: Handle, kind: type[Group | Monitor]) -> Handle:
        expect(handle, kind)
        if handle._network is not self._native:
            raise ForeignHandleError(f"this {type(handle).__name__} belongs to another network")
        return handle
