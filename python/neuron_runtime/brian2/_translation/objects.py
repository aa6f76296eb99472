"""Gives each object that Brian2 would run its place in a model, or among drives and monitors."""

from __future__ import annotations

import contextlib
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import brian2
from brian2.groups.group import CodeRunner
from brian2.groups.neurongroup import StateUpdater as NeuronUpdater
from brian2.synapses.synapses import StateUpdater as SynapseUpdater

from ... import Part
from .._internals import listed_times
from .blueprint import Blueprint, Recording, members, step_of
from .draft import UnsupportedError, type_text
from .equations import add_equations, add_refractoriness, add_substep_counts, settle_method
from .scope import Scope

_UPDATERS = (NeuronUpdater, SynapseUpdater)


def translate(objects: list[Any], namespace: Mapping[str, Any]) -> Blueprint:
    """The blueprint of these objects, which are in the order in which they run."""
    # With inactive objects in the models, switching them on and off needs no new engine.
    if not all(it.active for it in objects):
        with contextlib.suppress(UnsupportedError):
            return _translate(objects, objects, namespace)
    needed = [it for it in objects if it.active or isinstance(it, _UPDATERS)]
    return _translate(objects, needed, namespace)


def _translate(objects: list[Any], wanted: list[Any], namespace: Mapping[str, Any]) -> Blueprint:
    blueprint = Blueprint(objects, namespace)
    runners = []
    for each in wanted:
        if type(each).run is not brian2.BrianObject.run or "run" in vars(each):
            blueprint.callbacks += [each] * each.active
        if isinstance(each, CodeRunner):
            runners.append(each)
    # The order of names does not change with the schedule, and so neither do the models.
    for runner in sorted(runners, key=operator.attrgetter("name")):
        with _blaming(runner):
            if runner in blueprint.callbacks or runner.template not in _BY_TEMPLATE:
                is_spatial = runner.template == "spatialstateupdate"
                raise UnsupportedError("compartments" if is_spatial else "code of its own")
            _BY_TEMPLATE[runner.template](blueprint, runner)
        if (times := listed_times(runner.clock)) is not None:
            blueprint.listed[runner] = times
    _check_groups(blueprint)
    for runner in runners:
        with _blaming(runner):
            if isinstance(runner, _UPDATERS) and runner.group.equations.diff_eq_names:
                settle_method(Scope(blueprint, runner.group), runner)
    _check_order(blueprint, [it for it in objects if it.active])
    for draft in blueprint.drafts.values():
        blueprint.model(draft)
    return blueprint


@contextlib.contextmanager
def _blaming(runner: Any) -> Iterator[None]:
    """Names the object in an error. Brian2 gets to raise its own for a mistake of the user's."""
    try:
        yield
    except UnsupportedError as error:
        raise UnsupportedError(f"{error}, in `{runner.name}`") from error
    except Exception as error:
        raise UnsupportedError(f"the code of `{runner.name}` ({error!r})") from error


def _state_update(blueprint: Blueprint, runner: Any) -> None:
    scope = Scope(blueprint, runner.group, getattr(runner, "variables", None))
    draft = scope.draft
    if isinstance(runner, _UPDATERS):
        add_equations(scope, runner.group.equations)
        add_refractoriness(scope)
        add_substep_counts(scope, runner)
        blueprint.parts[runner] = (draft, Part.equations)
    elif type(runner).update_abstract_code is not CodeRunner.update_abstract_code:
        raise UnsupportedError("code of its own")
    elif isinstance(runner, brian2.PoissonInput) and _is_drive(runner):
        blueprint.drives[runner] = (draft, members(runner.group), scope.written(runner.target_var))
    elif statements := scope.statements(runner.abstract_code):
        step, own = step_of(runner), members(runner.group)
        entry = {"every": "dt" if step is None else f"{step!r}*second", "statements": statements}
        if len(own) < draft.size:
            entry["condition"] = f"i >= {own.start} and i < {own.stop}"
        blueprint.parts[runner] = (draft, operator.methodcaller("regular", len(draft.regularly)))
        draft.regularly.append(entry)


def _is_drive(source: Any) -> bool:
    variable, group = source.group.variables[source.target_var], source.group
    owner = group.source if isinstance(group, brian2.Subgroup) else group
    is_own = isinstance(owner, brian2.NeuronGroup) and variable.owner.id == owner.id
    is_plain = is_own and not variable.scalar and type_text(variable) not in ("integer", "boolean")
    return bool(is_plain and not isinstance(source.weight, str))


def _threshold(blueprint: Blueprint, runner: Any) -> None:
    scope = Scope(blueprint, runner.group)
    event = scope.draft.event(runner.event)
    scope.draft.events[event]["condition"] = scope.expression(runner.group.events[runner.event])
    blueprint.parts[runner] = (scope.draft, operator.methodcaller("threshold", event))


def _reset(blueprint: Blueprint, runner: Any) -> None:
    scope = Scope(blueprint, runner.group)
    event = scope.draft.event(runner.event)
    if statements := scope.statements(runner.group.event_codes[runner.event]):
        scope.draft.events[event]["statements"] = statements
        blueprint.parts[runner] = (scope.draft, operator.methodcaller("reset", event))


def _generator(blueprint: Blueprint, runner: Any) -> None:
    blueprint.parts[runner] = (blueprint.draft(runner), Part.threshold)


def _pathway(blueprint: Blueprint, runner: Any) -> None:
    scope = Scope(blueprint, runner.group)
    draft, side = scope.draft, runner.prepost
    if runner.group.event_driven is not None:
        add_equations(scope, runner.group.event_driven, "event-driven")
    name, event = draft.new_name(side), draft.ends[side][0].event(runner.event)
    statements = scope.statements(runner.code)
    draft.pathways[name] = {"side": side, "event": event, "statements": statements}
    blueprint.pathways[runner] = (draft, name)
    blueprint.parts[runner] = (draft, operator.methodcaller("pathway", name))


def _sum(blueprint: Blueprint, runner: Any) -> None:
    scope = Scope(blueprint, runner.group)
    target, term = scope.written(runner.target_varname), scope.expression(runner.expression.code)
    scope.draft.subexpressions.append(
        f"{target} = {term} : {type_text(runner.target_var)} (summed)"
    )
    blueprint.parts[runner] = (scope.draft, Part.sums)


def _state_monitor(blueprint: Blueprint, monitor: Any) -> None:
    scope = Scope(blueprint, monitor.source)
    names = {name: scope.readable(name) for name in sorted(monitor.record_variables)}
    names = names or {"": scope.draft.subexpression("nothing", "0", "1")}
    blueprint.recordings.append(Recording(monitor, scope.draft, members(scope.group), None, names))


def _event_monitor(blueprint: Blueprint, monitor: Any) -> None:
    scope = Scope(blueprint, monitor.source)
    event = scope.draft.event(getattr(monitor, "event", "spike"))
    recorded = sorted(set(getattr(monitor, "record_variables", ())) - {"i", "t"})
    names = {name: scope.readable(name) for name in recorded}
    blueprint.recordings.append(Recording(monitor, scope.draft, members(scope.group), event, names))


_BY_TEMPLATE: dict[str, Callable[[Blueprint, Any], None]] = {
    "stateupdate": _state_update,
    "threshold": _threshold,
    "reset": _reset,
    "spikegenerator": _generator,
    "synapses": _pathway,
    "summed_variable": _sum,
    "statemonitor": _state_monitor,
    "spikemonitor": _event_monitor,
    "ratemonitor": _event_monitor,
}


def _check_order(blueprint: Blueprint, active: list[Any]) -> None:
    """Refuses the few orders that the engine cannot keep."""
    running = [it for it in active if isinstance(it, CodeRunner) or it in blueprint.callbacks]
    places = {it: place for place, it in enumerate(running)}
    for draft in blueprint.drafts.values():
        sums = getattr(draft.group, "summed_updaters", {}).values()
        own = sorted(places[it] for it in sums if it in places)
        if own and (len(own) < len(sums) or own[-1] - own[0] >= len(own)):
            raise UnsupportedError(f"sums of `{draft.group.name}` that do not run together")
    for recording in blueprint.recordings:
        group, event = recording.draft.group, getattr(recording.monitor, "event", "spike")
        threshold = getattr(group, "thresholder", {}).get(event, group)
        if recording.event and places.get(recording.monitor, len(places)) < places.get(
            threshold, 0
        ):
            raise UnsupportedError(f"`{recording.monitor.name}` running before its threshold")


def _check_groups(blueprint: Blueprint) -> None:
    """Refuses the variables and links that the engine lacks."""
    drafts = blueprint.drafts.values()
    written = {it.variable for draft in drafts for it in draft.columns.values() if it.is_written}
    for draft in drafts:
        lacking = {
            "variables of a `SpikeGeneratorGroup`": (
                isinstance(draft.group, brian2.SpikeGeneratorGroup) and draft.stored()
            ),
            "a link whose index changes": any(
                written.intersection(it.index_variables) for it in draft.links.values()
            ),
        }
        for feature, is_used in lacking.items():
            if is_used:
                raise UnsupportedError(f"{feature}, in `{draft.group.name}`")
