"""One run on the engine, which looks to the script like one in Brian2's own loop."""

from __future__ import annotations

import functools
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import brian2
from brian2.core.network import TextReport

from .. import Error, Network, Quantity, RunReport
from .._quantity import SECOND
from . import _internals
from ._clocks import Clock
from ._engine import Engine
from ._translation import Blueprint, UnsupportedError

# Records are moved to Brian2's monitors at least this often, so that they are not all held twice.
_MOST_VALUES = 1 << 22
_MOST_SECONDS = 10.0
# A callback may write to the values of a `TimedArray`. Larger ones take too long to look through.
_MOST_TABLE_VALUES = 1 << 14


def reporter(report: Any) -> Callable[..., None] | None:
    """The function for the argument `report` of a run."""
    if report is None or callable(report):
        return report  # type: ignore[no-any-return]
    if report not in ("text", "stdout", "stderr"):
        raise UnsupportedError(f"the report {report!r}")
    return TextReport(sys.stderr if report == "stderr" else sys.stdout)  # type: ignore[no-any-return]


class Run:
    """Takes an engine that is prepared through some steps."""

    def __init__(self, device: Any, network: Any, engine: Engine, blueprint: Blueprint) -> None:
        self._device, self._network = device, network
        self._engine, self._blueprint, self._net = engine, blueprint, engine.net
        self._tick, self._start = engine.net.dt, network.t
        self._places = {it.name: place for place, it in enumerate(blueprint.objects)}
        self._clocks = {it: Clock(it, self._tick) for it in {it.clock for it in blueprint.objects}}
        tables = [it for draft in blueprint.drafts.values() for it in draft.tables.values()]
        self._follows_tables = 0 < sum(it.values.size for it in tables) <= _MOST_TABLE_VALUES
        self._spent: defaultdict[str, float] = defaultdict(float)
        self._began, self._is_late = time.time(), False

    def go(self, duration: Any, end: int, report: Any, period: float, profile: bool) -> None:
        """Runs up to the step `end`, unless it is stopped."""
        self._duration, self._report, self._period = duration, report, period
        self._next_report = self._began + period
        self._tell(0.0, 0.0)
        _internals.set_running(True)
        try:
            while self._net.steps < end and not self._is_stopped():
                self._run_piece(end, profile)
        finally:
            _internals.set_running(False)
            self._hand_back()
        seconds = time.time() - self._began
        if not self._is_stopped():
            self._network.t_ = float(self._start + duration)
        part = float((self._network.t - self._start) / duration) if duration > 0 else 1.0
        active = [it.name for it in self._blueprint.objects if it.active]
        times = [(name, self._spent[name] * brian2.second) for name in active] if profile else None
        _internals.note_run(self._network, self._device, seconds, part, times)
        for each in self._blueprint.objects:
            if isinstance(each, brian2.Group):
                _internals.warn_of_invalid_states(each)
        self._tell(seconds, part)
        self._network.after_run()

    def _tell(self, seconds: float, part: float) -> None:
        if self._report is not None:
            self._report(seconds * brian2.second, part, self._start, self._duration)

    def _is_stopped(self) -> bool:
        return self._is_late or _internals.is_stopped(self._network)

    def _run_piece(self, end: int, profile: bool) -> None:
        values = sum(it.values_per_step for it in self._engine.recorders.values())
        count = min(end - self._net.steps, max(1, int(_MOST_VALUES / max(values, 1e-9))))
        within = []
        for callback in self._blueprint.callbacks:
            clock, place = self._clocks[callback.clock], self._places[callback.name]
            call = functools.partial(self._call, callback, clock, place)
            within.append((Quantity(clock.interval * self._tick, SECOND), "start", place, call))
        due = min(time.time() + _MOST_SECONDS, self._began + _internals.longest_run(self._device))
        due = due if self._report is None else min(due, self._next_report)
        outcome = self._net.run(
            Quantity(count * self._tick, SECOND),
            every_at=within,
            watch=lambda _: time.time() > due or self._is_stopped(),
            profile=profile,
        )
        if profile:
            self._note_times(outcome)
        self._is_late = time.time() - self._began > _internals.longest_run(self._device)
        if self._net.steps < end:
            self._set_clocks()
            self._move_records()
            if self._report is not None and time.time() > self._next_report:
                self._engine.ledger.take(within_run=True)
                part = float((self._network.t - self._start) / self._duration)
                self._tell(time.time() - self._began, part)
                self._next_report = time.time() + self._period
            self._engine.ledger.give(within_run=True)

    def _call(self, callback: Any, clock: Clock, place: int, _: Network) -> bool:
        """Runs an object of the script's own within a step, and tells whether the run is to end."""
        ledger, began = self._engine.ledger, time.time()
        if not clock.is_due(self._set_clocks()):
            return False
        for name, latest in self._engine.latest_events.items():
            latest.is_tested = self._places[name] < place
        ledger.take(within_run=True)
        now = self._network.t_
        callback.run()
        try:
            if self._network.t_ != now:
                raise UnsupportedError("the time was changed")
            ledger.give(within_run=True)
            if self._follows_tables:
                self._engine.send_tables(self._blueprint)
        except (Error, UnsupportedError) as error:
            raise NotImplementedError(
                f"the device neuron_runtime cannot follow what `{callback.name}` has changed "
                f"within a run: {error}"
            ) from error
        self._spent[callback.name] += time.time() - began
        return self._is_stopped()

    def _set_clocks(self) -> int:
        step = self._net.steps
        self._network.t_ = min([clock.set(step) for clock in self._clocks.values()])
        return step

    def _move_records(self) -> None:
        for recorder in self._engine.recorders.values():
            for variable in recorder.variables[:1]:
                variable.get_value()  # recalls it, if it is lent
            recorder.pull()

    def _note_times(self, outcome: RunReport) -> None:
        parts = [*self._engine.parts.items()]
        for name, recorder in self._engine.recorders.items():
            parts += [(name, it) for it in recorder.placed.values()]  # type: ignore[misc]
        for name, part in parts:
            self._spent[name] += self._net.time_of(outcome, part)

    def _hand_back(self) -> None:
        self._set_clocks()
        for latest in self._engine.latest_events.values():
            latest.is_tested = None
        self._engine.ledger.take()
        self._move_records()
        for each in self._blueprint.objects:
            if isinstance(each, brian2.SpikeGeneratorGroup) and each.active:
                _internals.note_spikes_sent(
                    each, int(each.clock.variables["timestep"].get_value()[0])
                )
