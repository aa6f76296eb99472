"""The engine's seed, which comes from NumPy's generator as all of Brian2's random numbers do."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class Seed(NamedTuple):
    """A seed, which `store` keeps with the random state."""

    value: int
    # The steps that have drawn from it.
    steps: int
    # Tells whether NumPy's generator has been used or seeded since the seed was drawn.
    generator: tuple[int, ...]


def _generator() -> tuple[int, ...]:
    state: Any = np.random.get_state()
    return (int(state[1][0]), int(state[1][-1]), int(state[2]))


def seed_after(last: Seed | None) -> Seed:
    """The seed of the next run. It goes on with the last, so that cutting a run changes nothing."""
    if last is not None and last.generator == _generator():
        return last
    return Seed(int(np.random.randint(2**63, dtype=np.int64)), 0, _generator())
