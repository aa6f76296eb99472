"""The engine's seed, which comes from NumPy's generator as all of Brian2's random numbers do."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import Network

# Draws are counted by the time, so that one object's clock does not change another's numbers.
# The engine drops the low 20 bits, which leaves picoseconds.
_COUNTS_PER_SECOND = 10**12 << 20
_HALF_A_PICOSECOND = 1 << 19


class Seed(NamedTuple):
    """A seed, which `store` keeps with the random state."""

    value: int
    # The time that has been run with it, in counts.
    elapsed: int
    # Tells whether NumPy's generator has been used or seeded since the seed was drawn.
    generator: tuple[int, ...]

    def used_by(self, net: Network, steps: int) -> Seed:
        """Has a network draw from this seed, and gives the seed as it is after so many steps."""
        per_step = round(Fraction(f"{net.dt:.15g}") * _COUNTS_PER_SECOND)
        net.set_seed(self.value)
        net._native.count_draws_from((self.elapsed + _HALF_A_PICOSECOND) % 2**64, per_step % 2**64)
        return self._replace(elapsed=self.elapsed + steps * per_step)


def _generator() -> tuple[int, ...]:
    state: Any = np.random.get_state()
    return (int(state[1][0]), int(state[1][-1]), int(state[2]))


def seed_after(last: Seed | None) -> Seed:
    """The seed of the next run. It goes on with the last, so that cutting a run changes nothing."""
    if last is not None and last.generator == _generator():
        return last
    return Seed(int(np.random.randint(2**63, dtype=np.int64)), 0, _generator())
