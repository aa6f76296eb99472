"""Repeats runs in turns, since the speed of a shared machine changes from second to second."""

import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from .peer import Measurement
from .simulators import RunError

PATIENCE_S = 10.0
"""A run is repeated only while its repeats have taken less than this."""

Key = TypeVar("Key")


def in_turns(
    runners: Mapping[Key, Callable[[], Measurement]], rounds: int
) -> dict[Key, Measurement | RunError]:
    """The median run of each, or its error, which stops none of the others."""
    runs: dict[Key, list[Measurement]] = {key: [] for key in runners}
    spent = dict.fromkeys(runners, 0.0)
    errors: dict[Key, RunError] = {}
    for number in range(rounds):
        for key, run in runners.items():
            if key in errors or spent[key] >= PATIENCE_S:
                continue
            started = time.monotonic()
            try:
                runs[key].append(run())
            except RunError as error:
                errors[key] = error
            compiling = (runs[key][0].compile_s or 0) if number == 0 and runs[key] else 0
            spent[key] += time.monotonic() - started - compiling
    return {key: errors.get(key) or _median(runs[key]) for key in runners}


def _median(runs: list[Measurement]) -> Measurement:
    """Of two in the middle, the faster."""
    return sorted(runs, key=lambda run: run.run_s)[(len(runs) - 1) // 2]
