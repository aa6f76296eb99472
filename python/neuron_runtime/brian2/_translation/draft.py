"""The model of one Brian2 group, which grows as the code that runs on the group is translated."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import Quantity
from ..._model import Field
from .._internals import exponents

_BASE_UNITS = ("meter", "kilogram", "second", "amp", "kelvin", "mole", "candle")


class UnsupportedError(Exception):
    """The network needs something that we lack. The message is a noun phrase that names it."""


def unit_text(dimension: Any) -> str:
    """A unit as a product of base units."""
    powers = zip(_BASE_UNITS, exponents(dimension), strict=True)
    factors = [name if it == 1 else f"{name}**{it:.17g}" for name, it in powers if it != 0]
    return "*".join(factors) or "1"


def type_text(variable: Any) -> str:
    """What follows the colon in a variable's definition."""
    kind = np.dtype(variable.dtype).kind
    return {"b": "boolean", "i": "integer", "u": "integer"}.get(kind) or unit_text(variable.dim)


@dataclass
class Column:
    """A variable that the model stores."""

    name: str
    variable: Any
    is_written: bool = False


@dataclass
class Link:
    """A variable of another group, with the element that each member reads."""

    name: str
    variable: Any
    indices: NDArray[Any]
    # The variables from which the indices were taken.
    index_variables: list[Any]
    # The model that stores it, and its column there. Without them the values are copied in.
    source: tuple[Draft, Column] | None
    is_written: bool = False


@dataclass
class Port:
    """A neuron's variable that a synapse touches."""

    name: str
    side: str
    type: str
    bound_to: str


@dataclass(eq=False)
class Draft:
    """A neuron or synapse model. Each name gets a number, so that none is taken in our language."""

    group: Any
    size: int
    # For synapses, each side's model, and the neurons that it has there.
    ends: dict[str, tuple[Draft, range]] = field(default_factory=dict)
    columns: dict[Any, Column] = field(default_factory=dict)
    links: dict[tuple[Any, bytes], Link] = field(default_factory=dict)
    ports: dict[tuple[str, str], Port] = field(default_factory=dict)
    parameters: dict[str, tuple[str, Quantity]] = field(default_factory=dict)
    # The subexpression of each of Brian2's variables that only the engine writes.
    readings: dict[Any, str] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)
    functions: list[str] = field(default_factory=list)
    subexpressions: list[str] = field(default_factory=list)
    # The differential equation or map of each column that has one.
    dynamics: dict[str, str] = field(default_factory=dict)
    events: dict[str, dict[str, str]] = field(default_factory=dict)
    pathways: dict[str, dict[str, str]] = field(default_factory=dict)
    regularly: list[dict[str, str]] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    # The text of whatever has been defined, by a key of the definer's choice.
    known: dict[object, str] = field(default_factory=dict)
    # The texts that have one value for all members.
    uniform: set[str] = field(default_factory=set)
    _names: int = 0

    def new_name(self, like: str) -> str:
        """A name that nothing else has."""
        self._names += 1
        return f"{like.strip('_')}_{self._names}"

    def column(self, variable: Any) -> Column:
        """The column of one of the group's own variables."""
        if variable not in self.columns:
            self.columns[variable] = Column(self.new_name(variable.name), variable)
            if variable.scalar:
                self.uniform.add(self.columns[variable].name)
        return self.columns[variable]

    def stored(self) -> list[Column | Link]:
        """All its variables."""
        return [*self.columns.values(), *self.links.values()]

    def subexpression(self, like: str, text: str, type_: str, is_shared: bool = False) -> str:
        """Defines a subexpression, and gives its name."""
        name = self.new_name(like)
        self.subexpressions.append(f"{name} = {text} : {type_}{' (shared)' * is_shared}")
        if is_shared:
            self.uniform.add(name)
        return name

    def port(self, side: str, bound_to: str, type_: str) -> str:
        """How a synapse spells a name of the neurons on one side."""
        if (side, bound_to) not in self.ports:
            self.ports[side, bound_to] = Port(self.new_name(bound_to), side, type_, bound_to)
        return f"{self.ports[side, bound_to].name}_{side}"

    def event(self, event: str) -> str:
        """Our name for an event, which never happens unless it is given a condition."""
        name = event if event == "spike" else f"{event.strip('_')}_{len(event)}_event"
        self.events.setdefault(name, {"condition": "False"})
        return name

    def is_constant(self, column: Column, has_callbacks: bool) -> bool:
        """Whether to declare it so, which lets the compiler hoist what is derived from it."""
        if column.is_written or has_callbacks:
            # A callback cannot set a shared constant within a step.
            return bool(column.variable.constant and not column.variable.scalar)
        return True

    def fields(self, has_callbacks: bool) -> dict[str, Field]:
        """The fields of the model."""
        lines = [*self.subexpressions]
        for column in self.columns.values():
            flags = ["constant"] * self.is_constant(column, has_callbacks)
            flags += ["shared"] * bool(column.variable.scalar)
            stored = f"{column.name} : {type_text(column.variable)}"
            lines.append(self.dynamics.get(column.name, stored + _in_brackets(flags)))
        for link in self.links.values():
            flag = "linked" if link.source else "constant"
            lines.append(f"{link.name} : {type_text(link.variable)} ({flag})")
        texts = {
            "equations": lines,
            "parameters": [f"{name} = {it[0]}" for name, it in self.parameters.items()],
            "functions": self.functions,
            "tables": [_table_text(name, table) for name, table in self.tables.items()],
            **{
                side: [f"{it.name} : {it.type}" for it in self.ports.values() if it.side == side]
                for side in self.ends
            },
        }
        custom = {name: it for name, it in self.events.items() if name != "spike"}
        spike = self.events.get("spike", {})
        fields: dict[str, Field] = {
            **{name: "\n".join(it) for name, it in texts.items()},
            **self.settings,
            "threshold": spike.get("condition", ""),
            "reset": spike.get("statements", ""),
            "events": custom,
            "pathways": self.pathways,
            "regularly": self.regularly,
        }
        return {name: it for name, it in fields.items() if it}

    def bindings(self) -> list[str]:
        """What the entries of `pre` and then of `post` are bound to."""
        return [it.bound_to for side in self.ends for it in self.ports.values() if it.side == side]


def _in_brackets(flags: list[str]) -> str:
    return f" ({', '.join(flags)})" if flags else ""


def _table_text(name: str, table: Any) -> str:
    return f"{name}({'t' if table.values.ndim == 1 else 't, i'}) : {unit_text(table.dim)}"
