"""Brian2's clocks, as seen from an engine that counts in ticks."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._internals import listed_times

# Brian2 takes a time to be on a step if it is off by no more than this part of one.
_ROUNDING = 1e-4


def steps_before(time: float, dt: float) -> int:
    """The number of steps that start before a time."""
    return int(np.ceil(time / dt - _ROUNDING))


class Clock:
    """One of Brian2's clocks. It is set before every callback, so it keeps its arrays at hand."""

    def __init__(self, clock: Any, tick: float) -> None:
        self._count, self._now = (clock.variables[it].get_value() for it in ("timestep", "t"))
        self._times = listed_times(clock)
        if self._times is None:
            self._dt = float(clock.dt_)
            self.interval = round(self._dt / tick)
        else:
            self._ticks = np.round(self._times / tick).astype(np.int64)
            self.interval = int(np.gcd.reduce(self._ticks, initial=0)) or 1

    def set(self, tick: int) -> float:
        """Sets it to the first of its times that is not before a tick, and gives that."""
        if self._times is None:
            count = -(-tick // self.interval)
            now = count * self._dt
        else:
            count = int(np.searchsorted(self._ticks, tick))
            now = float(self._times[count]) if count < len(self._times) else np.inf
        self._count[0], self._now[0] = count, now
        return now

    def is_due(self, tick: int) -> bool:
        """Whether a multiple of its `interval` is one of its times."""
        return self._times is None or tick in self._ticks
