"""What goes with a run: its report and its progress bar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from .. import _native
from .._quantity import Value

_BAR_WIDTH = 30


@dataclass(frozen=True)
class RunReport:
    """How a run went. `profile` has seconds by name, and `deliveries` each pathway's way."""

    stopped: bool
    missed_deadlines: int
    worst_lateness: float
    profile: list[tuple[str, float]] | None
    deliveries: list[tuple[str, str, str]] | None
    _profile: _native.Profile | None = field(repr=False, compare=False)


@dataclass(frozen=True)
class Options:
    """What goes with a run, as the engine takes it. A function stops the run by returning true."""

    callbacks: Sequence[tuple[Value, Callable[[], bool]]]
    within: Sequence[tuple[Value, str, int, Callable[[], bool]]]
    pace: tuple[Value, float] | None
    watcher: Callable[[float], bool] | None
    profile: bool


class ProgressBar:
    """One line that is drawn over and over, which terminals and notebooks both show in place."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._end = start, end

    def __call__(self, time: float) -> None:
        length = self._end - self._start
        done = min(max((time - self._start) / length, 0.0), 1.0) if length > 0 else 1.0
        bar = ("#" * round(done * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
        line = f"\r{bar} {done:4.0%}  {time:.2f} of {self._end:.2f} s"
        print(line, end="", file=sys.stderr, flush=True)

    def finish(self, time: float) -> None:
        """Draws the bar a last time, and ends its line."""
        self(time)
        print(file=sys.stderr)
