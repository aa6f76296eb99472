"""The engine's seed, which comes from NumPy's generator as all of Brian2's random numbers do."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class Seed(NamedTuple):
    """A seed, with where the last run that used it ended. `store` keeps it with the random state."""

    value: int
    time: float
    generator: tuple[int, ...]


def _generator() -> tuple[int, ...]:
    state: Any = np.random.get_state()
    return (int(state[1][0]), int(state[1][-1]), int(state[2]))


def seed_for(last: Seed | None, start: float, end: float) -> Seed:
    """The seed of a run. One that only goes on keeps it, so that cutting a run changes nothing."""
    if last is not None and (last.time, last.generator) == (start, _generator()):
        return last._replace(time=end)
    return Seed(int(np.random.randint(2**63, dtype=np.int64)), end, _generator())
