"""Has Brian2 check a network as it does before a run, but without its SymPy work or any code."""

from __future__ import annotations

import contextlib
import functools
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import brian2
from brian2.groups.group import CodeRunner
from brian2.groups.neurongroup import StateUpdater as NeuronUpdater
from brian2.parsing.sympytools import check_expression_for_multiple_stateful_functions
from brian2.synapses.synapses import StateUpdater as SynapseUpdater
from brian2.synapses.synapses import SummedVariableUpdater, SynapticPathway

from ._internals import check_refractory, has_new_spikes
from ._translation import Blueprint

_CLASSES = (
    *(brian2.BrianObject, brian2.NeuronGroup, brian2.Synapses, brian2.PoissonGroup),
    *(brian2.PoissonInput, brian2.SpikeGeneratorGroup, CodeRunner),
    *(SummedVariableUpdater, SynapticPathway),
)
# These only check and make code, so they can be left out for an object that has not changed.
_ONLY_CHECKING = {kind.before_run for kind in _CLASSES}


def _nothing(*_: object, **__: object) -> None:
    pass


@contextlib.contextmanager
def _replaced(target: Any, method: str, function: Callable[..., None]) -> Iterator[None]:
    vars(target)[method] = function
    try:
        yield
    finally:
        del vars(target)[method]


def _check_updater(updater: Any, namespace: Mapping[str, Any]) -> None:
    check_refractory(updater, namespace)
    equations = updater.group.equations
    for name in equations.diff_eq_names:
        rate = equations[name].expr
        variables = updater.group.resolve_all(rate.identifiers, namespace)
        check_expression_for_multiple_stateful_functions(rate.code, variables)


def _check_pathway(pathway: Any, namespace: Mapping[str, Any]) -> None:
    pathway.abstract_code = pathway.code
    with _replaced(pathway, "update_abstract_code", _nothing):
        pathway.create_default_code_object(namespace)


def check(network: Any, blueprint: Blueprint, passed: set[object]) -> None:
    """Calls `before_run`, which is to check code only. `passed` has what has been checked."""
    with contextlib.ExitStack() as stack:
        for each in blueprint.objects:
            # Code from a run in Brian2's own loop would hold on to the arrays.
            each.code_objects.clear()
            if isinstance(each, CodeRunner):
                each.codeobj = None
            if isinstance(each, brian2.SpikeGeneratorGroup) and has_new_spikes(each):
                continue
            if each.id in passed and type(each).before_run in _ONLY_CHECKING:
                stack.enter_context(_replaced(each, "before_run", _nothing))
            elif isinstance(each, NeuronUpdater | SynapseUpdater):
                instead = functools.partial(_check_updater, each)
                stack.enter_context(_replaced(each, "before_run", instead))
            elif isinstance(each, SynapticPathway):
                instead = functools.partial(_check_pathway, each)
                stack.enter_context(_replaced(each, "before_run", instead))
        network.before_run(blueprint.namespace)
    passed.update(each.id for each in blueprint.objects if each.active)
    for recording in blueprint.recordings:
        if isinstance(recording.monitor, brian2.StateMonitor):
            monitor: Any = weakref.proxy(recording.monitor)
            monitor.codeobj = functools.partial(_sample_once, monitor, blueprint.externals)


def _sample_once(monitor: Any, namespace: Mapping[str, Any]) -> None:
    """Serves `record_single_timestep`, with code that is made only then."""
    lazy = monitor.codeobj
    try:
        monitor.create_default_code_object(namespace)()
    finally:
        monitor.codeobj = lazy
