"""Translates expressions and statements, by giving each name the meaning that Brian2 gives it."""

from __future__ import annotations

import ast
import functools
import keyword
import re
import zlib
from collections.abc import Mapping
from typing import Any

import brian2
import numpy as np
from brian2.core.namespace import DEFAULT_CONSTANTS, DEFAULT_UNITS
from brian2.core.variables import ArrayVariable, AuxiliaryVariable, Constant, Subexpression
from numpy.typing import NDArray

from ... import Quantity
from .._internals import (
    END_INDICES,
    OWN_INDICES,
    PAIR_VARIABLES,
    SCALAR_INDEX,
    exponents,
    refractory,
)
from .blueprint import Blueprint
from .draft import Column, Draft, Link, UnsupportedError, type_text, unit_text
from .functions import function_text

_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_STATEMENT = re.compile(r"\s*([A-Za-z_]\w*)\s*(\*\*|//|[-+*/%])?=(?!=)(.+)")


@functools.lru_cache(maxsize=4096)
def _names_in_exponents(code: str) -> frozenset[str]:
    nodes = ast.walk(ast.parse(code, mode="eval"))
    powers = [it.right for it in nodes if isinstance(it, ast.BinOp) and isinstance(it.op, ast.Pow)]
    return frozenset(
        it.id for power in powers for it in ast.walk(power) if isinstance(it, ast.Name)
    )


def names_in(code: str) -> list[str]:
    """The names that some code has, in order."""
    return [name for name in _NAME.findall(code) if not keyword.iskeyword(name)]


def split_statements(code: str) -> list[tuple[str, str, str]]:
    """The name, any operator before the `=`, and the expression of each statement."""
    lines = [line.partition("#")[0] for line in re.split(r"[;\n]", code)]
    matches = [(line, _STATEMENT.fullmatch(line)) for line in lines if line.strip()]
    for line, match in matches:
        if match is None:
            raise UnsupportedError(f"the statement `{line.strip()}`")
    return [(match[1], match[2] or "", match[3]) for _, match in matches if match]


def number_text(value: Any, dimension: Any) -> str:
    """A constant as an expression."""
    unit, number = unit_text(dimension), repr(np.asarray(value).item())
    return f"({number})" if unit == "1" else f"({number}*{unit})"


def _positions(variables: Any, index: str, size: int, used: list[Any]) -> NDArray[Any]:
    """The element that each member reads through an index. `used` gets the variables behind it."""
    if index in OWN_INDICES:
        return np.arange(size)
    if index == SCALAR_INDEX:
        return np.zeros(size, int)
    used.append(variables[index])
    inner = _positions(variables, variables.indices[index], size, used)
    return np.asarray(variables[index].get_value()[inner])


class Scope:
    """The names that code sees when it runs on a group."""

    def __init__(
        self, blueprint: Blueprint, group: Any, more: Mapping[str, Any] | None = None
    ) -> None:
        self.blueprint, self.group, self._more = blueprint, group, more
        self.draft = blueprint.draft(group)
        # What each text that can be assigned to stands for.
        self._stored: dict[str, list[Column | Link]] = {}

    def resolve(self, name: str) -> Any:
        """Brian2's variable, constant or function of this name."""
        if name in self.group.variables:
            return self.group.variables[name]
        namespace = self.blueprint.namespace
        found = self.group.resolve_all([name], namespace, set(), self._more)[name]
        self.blueprint.externals[name] = found
        return found

    def expression(self, code: str, known: Mapping[str, str] | None = None) -> str:
        """An expression in our language. `known` has names that are translated already."""
        code = " ".join(str(code).partition("#")[0].split())
        # The unit of a power is checked with a parameter's default, so exponents stay numbers.
        fixed = _names_in_exponents(code) if "**" in code else frozenset()

        def replace(match: re.Match[str]) -> str:
            name = match[0]
            if keyword.iskeyword(name):
                return name
            return known[name] if known and name in known else self.text(name, name in fixed)

        return _NAME.sub(replace, code)

    def statements(self, code: str) -> str:
        """Statements in our language, without those whose temporary nothing reads."""
        parts = split_statements(code)
        temporaries = {name: self.draft.new_name(name) for name in self._second_names(parts)}
        lines = [(copy, "", self.text(name)) for name, copy in temporaries.items()]
        for name, operator, expression in parts:
            value = self.expression(expression, temporaries)
            if name in self.group.variables:
                lines.append((self.written(name), operator, value))
                continue
            if name not in temporaries:
                temporaries[name] = self.draft.new_name(name)
            lines.append((temporaries[name], operator, value))
        kept: list[str] = []
        read: set[str] = set()
        for target, operator, value in reversed(lines):
            if target in read or target not in temporaries.values():
                kept.append(f"{target} {operator}= {value}")
                read.update(names_in(value))
        return "\n".join(reversed(kept))

    def _second_names(self, statements: list[tuple[str, str, str]]) -> list[str]:
        """Names that only read what another name writes. In Brian2 they keep the old value."""
        written = {name for name, _, _ in statements if name in self.group.variables}
        targets = {self.text(name) for name in sorted(written)}
        read = {name for _, _, expression in statements for name in names_in(expression)}
        others = sorted(it for it in read - written if it in self.group.variables)
        return [name for name in others if self.text(name) in targets]

    def written(self, name: str) -> str:
        """The text of a variable that code writes."""
        text = self.text(name)
        if text in kept_by_engine(self.draft.group):
            return text
        if text not in self._stored:
            raise UnsupportedError(f"statements that write `{name}`")
        dtype = np.dtype(self.group.variables[name].dtype)
        if dtype.kind in "iu" and dtype != np.int32:
            raise UnsupportedError(f"statements that write the {dtype} variable `{name}`")
        for stored in self._stored[text]:
            stored.is_written = True
        return text

    def readable(self, name: str) -> str:
        """A name of the model that has the value of one of the group's names."""
        text, variable = self.text(name), self.group.variables[name]
        names = [*(it.name for it in self.draft.stored()), *self.draft.readings.values()]
        if text in names or isinstance(variable, Subexpression):
            return text
        return self.draft.subexpression(name, text, type_text(variable))

    def text(self, name: str, is_fixed: bool = False) -> str:
        """What stands for a name. A constant that is not `is_fixed` becomes a parameter."""
        found = self.resolve(name)
        if isinstance(found, Constant):
            is_own = name in self.group.variables or name in DEFAULT_UNITS
            return self._constant(name, found, is_fixed or is_own or name in DEFAULT_CONSTANTS)
        if isinstance(found, Subexpression):
            return self._subexpression(name, found)
        if isinstance(found, ArrayVariable):
            return self._array(found, self.group.variables.indices[name])
        if isinstance(found, AuxiliaryVariable):
            self.text("randn")  # Brian2 makes its noise with this, which a script can replace
            return name
        return function_text(self.draft, name, found)

    def _constant(self, name: str, constant: Any, is_fixed: bool) -> str:
        draft, key = self.draft, (self.group.name, name)
        if is_fixed:
            draft.uniform.add(text := number_text(constant.value, constant.dim))
            return text
        if key not in draft.known:
            draft.uniform.add(draft.known.setdefault(key, draft.new_name(name)))
            # The default gives only the type, so that another value needs no other model.
            default = number_text(np.asarray(constant.value).dtype.type(1), constant.dim)
            value = Quantity(float(constant.value), exponents(constant.dim))
            draft.parameters[draft.known[key]] = (default, value)
        return draft.known[key]

    def _subexpression(self, name: str, variable: Any) -> str:
        draft = self.draft
        if variable not in draft.known:
            text = self.expression(variable.expr)
            read = [self.text(it) for it in names_in(variable.expr)]
            is_shared = variable.scalar and all(it in draft.uniform for it in read)
            draft.known[variable] = draft.subexpression(name, text, type_text(variable), is_shared)
        return draft.known[variable]

    def _array(self, variable: Any, index: str) -> str:
        draft, owner = self.draft, variable.owner
        if owner.id not in self.blueprint.groups and hasattr(owner, "set_interval"):
            return self._of_clock(variable)
        if special := self._count_or_index(variable, index):
            return special
        if owner.id == draft.group.id and (variable.scalar or index in OWN_INDICES):
            return self._note(*self._member(draft, variable))
        sides = [side for side, end in draft.ends.items() if end[0].group.id == owner.id]
        side = sides[0] if variable.scalar and sides else END_INDICES.get(index)
        if draft.ends and side and not variable.name.startswith("_"):
            neurons = draft.ends[side][0]
            if owner.id == neurons.group.id:
                name, stored = self._member(neurons, variable)
            else:
                name, stored = self._link(neurons, variable, np.arange(neurons.size), [])
            return self._note(draft.port(side, name, type_text(variable)), stored)
        used: list[Any] = []
        indices = _positions(self.group.variables, index, draft.size, used)
        return self._note(*self._link(draft, variable, indices, used))

    def _note(self, text: str, stored: list[Column | Link]) -> str:
        if stored:
            self._stored[text] = stored
        return text

    def _of_clock(self, variable: Any) -> str:
        name = "t_in_timesteps" if variable.name == "timestep" else str(variable.name)
        if variable.owner.dt_ == self.draft.group.clock.dt_:
            self.draft.uniform.add(name)
            return name
        for side, (neurons, _) in self.draft.ends.items():
            if variable.owner.dt_ == neurons.group.clock.dt_:
                theirs = neurons.subexpression(name, name, type_text(variable))
                return self.draft.port(side, theirs, type_text(variable))
        raise UnsupportedError(f"`{variable.name}` of another group's clock")

    def _count_or_index(self, variable: Any, index: str) -> str | None:
        """The text of a variable that the engine knows without being told."""
        draft, is_own = self.draft, variable.owner.id == self.draft.group.id
        for side, letter in zip(draft.ends, "ij", strict=False):
            neurons, part = draft.ends[side]
            is_theirs = variable.owner.id == neurons.group.id and END_INDICES.get(index) == side
            if variable.name == "i" and is_theirs:
                return f"({letter} + {part.start})"
            if is_own and variable.name == PAIR_VARIABLES[side] and index in OWN_INDICES:
                return letter if part.start == 0 else f"({letter} + {part.start})"
        if is_own and draft.ends and variable.name in ("N", "N_incoming", "N_outgoing"):
            draft.uniform.add("N")
            return str(variable.name)
        return "i" if is_own and variable.name == "i" and index in OWN_INDICES else None

    def _member(self, draft: Draft, variable: Any) -> tuple[str, list[Column | Link]]:
        """A variable of a draft's own group, and what a write to it would change."""
        if variable.name in kept_by_engine(draft.group):
            return variable.name, []
        if variable in draft.readings:
            return draft.readings[variable], []
        if np.dtype(variable.dtype).kind not in "biuf":
            raise UnsupportedError(f"the variable `{variable.name}` of type {variable.dtype}")
        column = draft.column(variable)
        return column.name, [column]

    def _link(
        self, draft: Draft, variable: Any, indices: NDArray[Any], used: list[Any]
    ) -> tuple[str, list[Column | Link]]:
        key = (variable, zlib.crc32(np.ascontiguousarray(indices)).to_bytes(4))
        if key not in draft.links:
            source, owner = None, self.blueprint.groups.get(variable.owner.id)
            if owner is not None and not (variable.constant or variable.read_only):
                home = self.blueprint.draft(owner)
                name, stored = self._member(home, variable)
                source = (home, home.column(variable) if stored else Column(name, variable))
            elif owner is not None and not variable.constant:
                raise UnsupportedError(f"a link to `{variable.name}` of `{owner.name}`")
            draft.links[key] = Link(draft.new_name(variable.name), variable, indices, used, source)
        link = draft.links[key]
        return link.name, [link, link.source[1]] if link.source else []


def kept_by_engine(group: Any) -> tuple[str, ...]:
    """The variables of a group that the engine has under the same names."""
    if isinstance(group, brian2.Synapses):
        return () if group.event_driven is None else ("lastupdate",)
    return () if refractory(group) is False else ("lastspike", "not_refractory")
