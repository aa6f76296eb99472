"""What a script for a standalone device expects: `build`, `run` and `run_args`.

Such a device does nothing until it is run, and then does everything from the start each time. We do
each thing at once, and keep it on a tape for later runs.
"""

from __future__ import annotations

import abc
import contextlib
import functools
from collections.abc import Mapping
from typing import Any

import brian2
from brian2.core.namespace import get_local_namespace
from brian2.core.variables import VariableView
from brian2.devices.device import RuntimeDevice

from ._connection import Connection
from ._internals import fill_queue
from ._state.arrays import Arrays, Queue
from ._tape import Tape, usable_names

_ASSIGNMENTS = ("set_with_expression", "set_with_expression_conditional", "set_with_index_array")


def _renew(variable: Any, size: Any) -> None:
    variable.device.arrays.recalls.pop(variable, None)
    variable.size = size
    RuntimeDevice.add_array(variable.device, variable)


def _resize(variable: Any, method: str, size: Any) -> None:
    getattr(RuntimeDevice, method)(variable.device, variable, size)
    variable.size = size


def _write(variable: Any, method: str, *given: Any, **named: Any) -> None:
    getattr(RuntimeDevice, method)(variable.device, variable, *given, **named)


class _Target:
    """What an assignment writes. It holds any subgroup, which scripts often drop after use."""

    def __init__(self, view: Any) -> None:
        self._view, self._group = view, None
        with contextlib.suppress(ReferenceError):
            if isinstance(view.group, brian2.Subgroup):
                self._group = view.group.__repr__.__self__

    def __getstate__(self) -> dict[str, Any]:
        # A view has a weak proxy of its group, which a pickle would turn into a broken copy.
        view = self.view()
        parts = (view.name, view.variable, view.group.__repr__.__self__, view.dim)
        return {"_view": parts}

    def view(self) -> Any:
        return VariableView(*self._view) if isinstance(self._view, tuple) else self._view


def _assign(_: Any, how: str, target: _Target, *given: Any, **named: Any) -> None:
    getattr(VariableView, how).original_function(target.view(), *given, **named)


def _empty(queue: Queue) -> None:
    queue.recall = None
    fill_queue(queue, [[]])


class Standalone(RuntimeDevice, abc.ABC):  # type: ignore[misc]
    """A runtime device that can do again all that it has done."""

    def __init__(self) -> None:
        super().__init__()
        self.arrays: Arrays = Arrays()
        self._tape = Tape()
        self.has_been_run = False

    def __getstate__(self) -> dict[str, Any]:
        return dict(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state

    @abc.abstractmethod
    def run_now(self, net: Any, duration: Any, namespace: Any, options: dict[str, Any]) -> None:
        """Runs a network."""

    @abc.abstractmethod
    def reseed(self, seed: int | None) -> None:
        """Seeds all random numbers."""

    @abc.abstractmethod
    def abandon_runs(self) -> None:
        """Drops the state that earlier runs have left with the engines."""

    def reinit(self) -> None:
        """Starts a new tape."""
        self.arrays.pending, self._tape, self.has_been_run = None, Tape(), False

    def add_array(self, var: Any) -> None:
        """Makes the array of a new variable."""
        self._tape.call(_renew, var, var.size)

    def init_with_zeros(self, var: Any, dtype: Any) -> None:
        """Fills a new array."""
        self._tape.call(_write, var, "init_with_zeros", dtype)

    def init_with_arange(self, var: Any, start: int, dtype: Any) -> None:
        """Fills a new array."""
        self._tape.call(_write, var, "init_with_arange", start, dtype)

    def fill_with_array(self, var: Any, arr: Any) -> None:
        """Sets all values of a variable."""
        self._tape.call(_write, var, "fill_with_array", arr)

    def resize(self, var: Any, new_size: Any) -> None:
        """Resizes a dynamic array."""
        self._tape.call(_resize, var, "resize", new_size)

    def resize_along_first(self, var: Any, new_size: Any) -> None:
        """Resizes a dynamic array."""
        self._tape.call(_resize, var, "resize_along_first", new_size)

    def spike_queue(self, source_start: int, source_end: int) -> Queue:
        """Makes the queue of a new pathway."""
        queue = Queue(source_start, source_end)
        self._tape.call(_empty, queue)
        return queue

    def seed(self, seed: int | None = None) -> None:
        """Seeds all random numbers."""
        self.arrays.catch_up()
        self._tape.call(type(self).reseed, self, seed)

    def _names(self, namespace: Mapping[str, Any]) -> Mapping[str, Any]:
        return usable_names(namespace) if self._tape.is_recording else namespace

    def _assign(self, how: str, view: Any, *given: Any, **named: Any) -> None:
        if "run_namespace" in named:
            named["run_namespace"] = self._names(named["run_namespace"])
        self._tape.call(_assign, view.variable, how, _Target(view), *given, **named)

    variableview_set_with_expression = functools.partialmethod(_assign, _ASSIGNMENTS[0])
    variableview_set_with_expression_conditional = functools.partialmethod(_assign, _ASSIGNMENTS[1])
    variableview_set_with_index_array = functools.partialmethod(_assign, _ASSIGNMENTS[2])

    def synapses_connect(
        self, synapses: Any, *given: Any, namespace: Any = None, level: int = 0, **named: Any
    ) -> None:
        """Takes the place of `Synapses.connect`, which it then calls."""
        names = self._names(
            get_local_namespace(level=level + 2) if namespace is None else namespace
        )
        self._tape.call(
            Connection(not self.build_on_run), synapses, *given, namespace=names, **named
        )

    def apply_run_args(self) -> None:
        """Has `run_args` applied at this point of the script, and not just before its first run."""
        self._tape.mark_arguments()

    def start_run(self, net: Any, duration: Any, namespace: Any, options: dict[str, Any]) -> None:
        """Runs a network, or with `build_on_run=False` puts that off until somebody looks."""
        self.arrays.catch_up()
        tape = self._tape
        if not tape.is_recording:
            if tape.is_closed:
                tape.discard()
            with tape.paused():
                return self.run_now(net, duration, namespace, options)
        tape.mark_arguments()
        active = [(each, each.active) for each in net.sorted_objects]
        run = functools.partial(
            self._run_again,
            net,
            set(net.objects),
            active,
            net.t_,
            duration,
            usable_names(namespace),
            options,
        )
        tape.keep(run)
        if self.build_on_run:
            tape.is_closed = self.has_been_run = True
            with tape.paused():
                return self.run_now(net, duration, namespace, options)
        self.arrays.pending = run
        net.t_ += float(duration)
        return None

    def _run_again(
        self,
        net: Any,
        objects: set[Any],
        active: Any,
        start: float,
        duration: Any,
        names: Any,
        options: Any,
    ) -> None:
        """Runs a network as it was when the script asked for this run."""
        now = (net.objects, [(each, each.active) for each, _ in active])
        net.objects, net.t_ = set(objects), start
        _set_active(active)
        try:
            with self._tape.paused():
                self.run_now(net, duration, names, options)
        finally:
            net.objects = now[0]
            _set_active(now[1])

    def build(self, *_: Any, run: bool = True, run_args: Any = None, **__: Any) -> None:
        """Ends the tape, and runs it unless told not to. There is nothing to compile."""
        self._tape.is_closed = True
        if run and not self.has_been_run:
            self.run(run_args=run_args)

    def run(
        self,
        directory: Any = None,
        results_directory: Any = None,
        with_output: bool = True,
        run_args: Any = None,
    ) -> None:
        """Does the whole simulation again. The results stay in memory, so no folder is used."""
        if not self._tape.is_whole:
            raise RuntimeError(
                "`device.run` cannot repeat a script that has called `run` more than once, "
                "unless it gives `build_on_run=False` to `set_device`"
            )
        is_first, self.has_been_run, self._tape.is_closed = not self.has_been_run, True, True
        if is_first and not run_args:
            self.arrays.catch_up()
            return
        self.arrays.pending = None
        self.abandon_runs()
        self._tape.replay(run_args)


def _set_active(states: list[tuple[Any, bool]]) -> None:
    # Setting a container sets all within it, so containers go first.
    for each, is_active in sorted(states, key=lambda it: not it[0].contained_objects):
        if each.active != is_active:
            each.active = is_active
