"""Translates differential equations, with the integration method that Brian2 would choose."""

from __future__ import annotations

import graphlib
from typing import Any

import brian2
import numpy as np
from brian2.core.variables import Subexpression
from brian2.stateupdaters.base import (
    StateUpdateMethod,
    UnsupportedEquationsException,
    extract_method_options,
)
from brian2.stateupdaters.GSL import GSLStateUpdater, default_method_options
from brian2.units.fundamentalunits import get_dimensions

from .._internals import SUBSTEP_COUNTS, refractory
from .draft import UnsupportedError, type_text, unit_text
from .scope import Scope, names_in, number_text, split_statements

_SAME_NAMES = ("exact", "euler", "rk2", "rk4", "heun", "milstein", "exponential_euler")
_OURS = {id(StateUpdateMethod.stateupdaters[name]): name for name in _SAME_NAMES}
_DEFAULT = ["exact", "euler", "heun"]


def add_equations(scope: Scope, equations: Any, flag: str = "") -> None:
    """Adds the differential equations among these."""
    for name in sorted(equations.diff_eq_names):
        column, rate = scope.written(name), scope.expression(equations[name].expr.code)
        definition = _ending(scope, equations[name], flag)
        scope.draft.dynamics[column] = f"d{column}/dt = {rate} : {definition}"


def _ending(scope: Scope, equation: Any, flag: str) -> str:
    if "unless refractory" in equation.flags and refractory(scope.group) is not False:
        flag = "unless refractory"
    return type_text(scope.group.variables[equation.varname]) + (f" ({flag})" if flag else "")


def add_refractoriness(scope: Scope) -> None:
    """Gives the model the group's `refractory` argument."""
    given = refractory(scope.group)
    if given is False:
        return
    if brian2.prefs["legacy.refractory_timing"]:
        raise UnsupportedError("the preference `legacy.refractory_timing`")
    is_number = isinstance(given, brian2.Quantity)
    text = number_text(float(given), given.dim) if is_number else scope.expression(given)
    scope.draft.settings["refractory"] = text


def _adaptive_options(updater: Any) -> dict[str, Any] | None:
    """The options of a `gsl` method that adapts its step, for which our `rkf45` stands in."""
    method = updater.method_choice
    if isinstance(method, str):
        method = StateUpdateMethod.stateupdaters.get(method.lower())
    if not isinstance(method, GSLStateUpdater):
        return None
    options = extract_method_options(updater.method_options, default_method_options)
    return dict(options) if options["adaptable_timestep"] else None


def add_substep_counts(scope: Scope, updater: Any) -> None:
    """Adds the counts of substeps that a `gsl` method is asked to keep."""
    options = _adaptive_options(updater) or {}
    for option, (name, ours) in SUBSTEP_COUNTS.items():
        if options.get(option):
            variables = scope.group.variables
            if name not in variables:
                variables.add_array(name, size=len(scope.group), dtype=np.int32)
            scope.draft.readings[variables[name]] = scope.draft.subexpression(name, ours, "integer")


def _add_tolerances(scope: Scope, options: dict[str, Any]) -> None:
    equations, given = scope.group.equations, options["absolute_error_per_variable"] or {}
    if not set(given) <= equations.diff_eq_names:
        raise UnsupportedError("an error bound for a variable without a differential equation")
    lines = []
    for name in sorted(equations.diff_eq_names):
        bound = given.get(name, options["absolute_error"])
        unit = get_dimensions(bound) if name in given else equations[name].dim
        lines.append(f"{scope.text(name)} = {number_text(float(bound), unit)}")
    scope.draft.settings.update(method="rkf45", tolerances="\n".join(lines))


def settle_method(scope: Scope, updater: Any) -> None:
    """Names the method, once the model is whole. Brian2's SymPy is asked only in case of doubt."""
    if (adaptive := _adaptive_options(updater)) is not None:
        _add_tolerances(scope, adaptive)
        return
    choice, draft = updater.method_choice, scope.draft
    is_list = not (isinstance(choice, str) or callable(choice))
    methods = list(choice) if is_list else [choice]
    names = [_our_name(method) for method in methods]
    reads = {name: _reads(scope, name) for name in scope.group.equations.diff_eq_names}
    found = (scope.resolve(name) for name in set().union(*reads.values()))
    tables = [it for it in found if isinstance(it, brian2.TimedArray)]
    is_steady = all(it.is_locally_constant(updater.clock.dt_) for it in tables)
    # How far SymPy is to simplify makes no difference to the result.
    options = set(updater.method_options or ()) - ({"simplify"} if names == ["exact"] else set())
    if names == _DEFAULT:
        ours = scope.blueprint.model(draft).integration_method()
        # Brian2 has no exact solution for a system that oscillates, which needs a cycle.
        if (is_steady and not _has_cycle(reads)) if ours == "exact" else not tables:
            return
    elif not (is_list or options) and names[0] and (is_steady or names != ["exact"]):
        draft.settings["method"] = names[0]
        return
    _ask_brian2(scope, updater, methods, is_list)


def _our_name(method: Any) -> str | None:
    if isinstance(method, str):
        method = StateUpdateMethod.stateupdaters.get(method.lower())
    return _OURS.get(id(method))


def _reads(scope: Scope, name: str) -> set[str]:
    """The names in an equation, and in its subexpressions."""
    found, pending = set(), names_in(scope.group.equations[name].expr.code)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            variable = scope.group.variables.get(name)
            pending += names_in(variable.expr) if isinstance(variable, Subexpression) else []
    return found


def _has_cycle(reads: dict[str, set[str]]) -> bool:
    try:
        graphlib.TopologicalSorter({name: it - {name} for name, it in reads.items()}).prepare()
    except graphlib.CycleError:
        return True
    return False


def _ask_brian2(scope: Scope, updater: Any, methods: list[Any], is_list: bool) -> None:
    equations = scope.group.equations
    names = equations.names | equations.identifiers | {"dt"}
    variables = scope.group.resolve_all(names, scope.blueprint.namespace, set())
    options = None if is_list else updater.method_options
    for method in methods:
        try:
            code = StateUpdateMethod.apply_stateupdater(equations, variables, method, options)
        except UnsupportedEquationsException:
            continue
        if name := _our_name(method):
            scope.draft.settings["method"] = name
        elif isinstance(code, str):
            _add_maps(scope, code)
        else:
            raise UnsupportedError(f"the integration method {method!r}")
        return
    raise UnsupportedError("equations that none of the given methods can integrate")


def _add_maps(scope: Scope, code: str) -> None:
    """Puts the statements of a method that we do not know in place of the equations."""
    draft, equations = scope.draft, scope.group.equations
    # The temporaries have no declared units, so all of this is worked out in plain numbers.
    plain: dict[str, str] = {}
    for name, operator, expression in split_statements(code):
        expression = f"{name} {operator} ({expression})" if operator else expression
        for read in names_in(expression):
            if read not in plain:
                plain[read] = _without_unit(scope, read)
        plain[name] = draft.subexpression("stage", scope.expression(expression, plain), "1")
    for name in sorted(equations.diff_eq_names):
        column, unit = scope.written(name), unit_text(equations[name].dim)
        value = f"{plain[name]}*{unit}" if name in plain else column
        draft.dynamics[column] = (
            f"{column}(t + dt) = {value} : {_ending(scope, equations[name], '')}"
        )


def _without_unit(scope: Scope, name: str) -> str:
    found, text = scope.resolve(name), scope.text(name)
    if isinstance(found, brian2.TimedArray):
        declared, passed = (", k : 1", ", k") if found.values.ndim == 2 else ("", "")
        plain, unit = scope.draft.new_name(name), unit_text(found.dim)
        definition = f"{plain}(x : 1{declared}) = {text}(x*second{passed})/({unit}) : 1"
        scope.draft.functions.append(definition)
        return plain
    has_unit = not isinstance(found, brian2.Function) and unit_text(found.dim) != "1"
    return f"({text}/({unit_text(found.dim)}))" if has_unit else text
