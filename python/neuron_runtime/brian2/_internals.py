"""Every use of a name that is private to Brian2, so that a new version is checked in one place."""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import brian2
import numpy as np
from brian2.codegen.generators.base import CodeGenerator
from brian2.synapses.synapses import SynapticPathway
from numpy.typing import NDArray

from .._quantity import Exponents

# The indices through which Brian2 reaches a variable, and the variables that it adds to a group.
OWN_INDICES = ("_idx", "_sub_idx")
SCALAR_INDEX = "0"
END_INDICES = {"_presynaptic_idx": "pre", "_postsynaptic_idx": "post"}
PAIR_VARIABLES = {"pre": "_synaptic_pre", "post": "_synaptic_post"}
# For each option of a `gsl` method, the variable that it adds, and our name for that count.
SUBSTEP_COUNTS = {
    "save_step_count": ("_step_count", "substeps"),
    "save_failed_steps": ("_failed_steps", "failed_substeps"),
}


def exponents(dimension: Any) -> Exponents:
    """The exponents of a unit, in the order that we share with Brian2."""
    return tuple(map(float, dimension._dims))


def event_list(group: Any, event: str) -> Any:
    """The variable that lists the neurons with an event, and ends with their number."""
    return group.variables[f"_{event}space"]


def refractory(group: Any) -> Any:
    """A group's `refractory` argument."""
    return getattr(group, "_refractory", False)


def check_refractory(updater: Any, namespace: Mapping[str, Any]) -> None:
    """Raises Brian2's errors about that argument."""
    if hasattr(updater, "_get_refractory_code"):
        updater._get_refractory_code(run_namespace=namespace)


def is_connected(synapses: Any) -> bool:
    """Whether `connect` has been called."""
    return bool(synapses._connect_called)


def delays(pathway: Any) -> Any:
    """The variable of a pathway's delays."""
    return pathway._delays


def binomial_parameters(function: Any) -> Mapping[str, Any]:
    """The `n` and `p` of a `BinomialFunction`, or the `loc` and `scale` that stand in for them."""
    return inspect.getclosurevars(function.implementations["numpy"].get_code(None)).nonlocals


def is_checked_function(value: object) -> bool:
    """Whether it is a Python function that `check_units` has marked."""
    return inspect.isfunction(value) and hasattr(value, "_arg_units")


def has_new_spikes(generator: Any) -> bool:
    """Whether Brian2 has yet to check the spikes of a `SpikeGeneratorGroup`."""
    return bool(generator._spikes_changed or generator._previous_dt != generator.clock.dt_)


def note_spikes_sent(generator: Any, step: int) -> None:
    """Tells a `SpikeGeneratorGroup` where to go on, should Brian2's own loop take over."""
    period = int(generator.variables["_period_bins"].get_value()[0])
    steps = generator.variables["_timebins"].get_value()
    generator.variables["_lastindex"].get_value()[0] = np.searchsorted(
        steps, step % period if period else step
    )


def queue_contents(queue: Any) -> list[list[int]]:
    """For each step from the next on, the synapses that a spike is to reach."""
    offset, steps = queue._full_state()
    return [*steps[offset:], *steps[:offset]]


def fill_queue(queue: Any, steps: list[list[int]]) -> None:
    """The reverse of `queue_contents`."""
    queue._restore_from_full_state((0, steps))


def set_queue_dt(queue: Any, dt: float) -> None:
    """Has a queue count in steps of `dt`. Its spikes keep their times."""
    queue.prepare(np.zeros(1), dt, np.empty(0, np.int32))


@contextlib.contextmanager
def with_capsules(objects: list[Any]) -> Iterator[None]:
    """Gives pathways the addresses of their queues for a while, which Cython's code needs."""
    pathways = [it for it in objects if isinstance(it, SynapticPathway)]
    pathways = [it for it in pathways if "_queue_capsule" in it.variables.keys()]  # noqa: SIM118
    before = [it.variables["_queue_capsule"] for it in pathways]
    for pathway in pathways:
        queue = vars(pathway.queue)["_queue"] if hasattr(pathway.queue, "recall") else pathway.queue
        pathway.variables.add_object("_queue_capsule", queue.get_capsule())
    try:
        yield
    finally:
        for pathway, capsule in zip(pathways, before, strict=True):
            pathway.variables.add_object("_queue_capsule", capsule)


def listed_times(clock: Any) -> NDArray[np.float64] | None:
    """The times of an `EventClock`, which has infinity after them."""
    return clock.variables["times"].get_value()[:-1] if "times" in clock.variables else None


def start_clocks(network: Any, clocks: set[Any], end: Any) -> None:
    """Sets the clocks to the network's time, for a run up to `end`."""
    network._clocks = clocks
    for clock in clocks:
        clock.set_interval(network.t, end)


def set_running(is_running: bool) -> None:
    """Tells Brian2's handler of Ctrl-C whether there is a run to stop."""
    brian2.Network._globally_running = is_running


def is_stopped(network: Any) -> bool:
    """Whether `stop` has been called."""
    return bool(network._stopped or brian2.Network._globally_stopped)


def longest_run(device: Any) -> float:
    """The seconds of the wall clock after which a run is to stop."""
    return np.inf if device._maximum_run_time is None else float(device._maximum_run_time)


def note_run(network: Any, device: Any, seconds: float, part: float, profile: object) -> None:
    """Keeps what users can ask about the last run."""
    device._last_run_time, device._last_run_completed_fraction = seconds, part
    network._profiling_info = profile


def warn_of_invalid_states(group: Any) -> None:
    """Brian2's warning about NaN and very large values."""
    group._check_for_invalid_states()


class Checker(CodeGenerator):  # type: ignore[misc]
    """A code generator that raises Brian2's errors and warnings, and makes no code."""

    def translate_one_statement_sequence(self, statements: Any, scalar: bool = False) -> list[str]:
        """Only checks what the statements write."""
        self.array_read_write(statements)
        return []
