"""A group or a set of synapses as a macro call, with the case's strings unchanged."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .case import Group, Model, Synapses

SIDES = ("pre", "post")


class Port(NamedTuple):
    """A neuron's variable that synapses touch. Its type is a unit, `integer` or `boolean`."""

    side: str
    name: str
    type: str


def neuron_model(struct: str, group: Group) -> str:
    """The `neuron_model!` call for a group."""
    fields = [*_common_fields(group), *_texts(group, "threshold", "reset", "refractory")]
    # Brian2 orders the statements of custom events by the names of the objects that run them.
    events = sorted(group.get("events", {}).items(), key=lambda item: f"{item[0]}_resetter")
    if events:
        entries = (
            f"{name}: {{ {', '.join(_texts(event, 'condition', 'statements'))}, }},"
            for name, event in events
        )
        fields.append(f"events: {{ {' '.join(entries)} }}")
    return _call("neuron_model", struct, fields)


def ports_of(synapses: Synapses, equations: Sequence[str]) -> list[Port]:
    """The ports of synapses between neurons that have these equations, those of `pre` first."""
    return [
        Port(side, name, _port_type(name, unit, neurons))
        for side, neurons in zip(SIDES, equations, strict=True)
        for name, unit in synapses.get("ports", {}).get(side, {}).items()
    ]


def synapse_model(struct: str, synapses: Synapses, ports: Sequence[Port]) -> str:
    """The `synapse_model!` call for a set of synapses."""
    fields = list(_common_fields(synapses))
    named: list[str] = []
    statements_by_side = (synapses.get("on_pre"), synapses.get("on_post"))
    for side, pathways in zip(SIDES, statements_by_side, strict=True):
        fields += _lines(side, [f"{it.name} : {it.type}" for it in ports if it.side == side])
        if isinstance(pathways, str):
            fields.append(f"on_{side}: {_literal(pathways)}")
        elif pathways:
            named += (
                f"{name}: {{ side: {side}, statements: {_literal(statements)}, }},"
                for name, statements in sorted(pathways.items())
            )
    if named:
        fields.append(f"pathways: {{ {' '.join(named)} }}")
    return _call("synapse_model", struct, fields)


def _port_type(name: str, unit: str, equations: str) -> str:
    """A port has a type as well as a unit, and integers and booleans too have the unit 1."""
    definition = rf"^\s*{re.escape(name)}\s*(?:=[^:]*)?:\s*(integer|boolean)\b"
    declared = unit == "1" and re.search(definition, re.sub(r"#.*", "", equations), re.MULTILINE)
    return declared[1] if declared else unit


def _common_fields(model: Model) -> Iterator[str]:
    parameters = model.get("parameters", {})
    yield from _lines("parameters", [f"{name} = {text}" for name, text in parameters.items()])
    tables = [
        f"{name}({'t, i' if _by_neuron(table['values']) else 't'}) : {table['unit']}"
        for name, table in model.get("tables", {}).items()
    ]
    yield from _lines("tables", tables)
    yield from _texts(model, "equations", "method")
    if jobs := model.get("regularly"):
        entries = (
            f"{{ every: {job['every']}*dt, statements: {_literal(job['statements'])}, }},"
            for job in jobs
        )
        yield f"regularly: [ {' '.join(entries)} ]"


def _by_neuron(values: list[float] | list[list[float]]) -> bool:
    return bool(values) and isinstance(values[0], list)


def _texts(spec: Mapping[str, object], *keys: str) -> Iterator[str]:
    for key in keys:
        text = spec.get(key)
        if isinstance(text, str):
            yield f"{key}: {_literal(text)}"
        elif text:
            raise ValueError(f"{key} must be a string, but is {text!r}")


def _lines(key: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield key + ": " + _literal("\n".join(lines))


def _call(macro: str, struct: str, fields: list[str]) -> str:
    body = "".join(f"        {field},\n" for field in fields)
    return f"neuron_runtime::{macro}! {{\n    pub struct {struct} {{\n{body}    }}\n}}\n"


def _literal(text: str) -> str:
    """A Rust string literal whose value is exactly `text`."""
    return '"' + "".join(map(_escape, text)) + '"'


def _escape(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character == "\n" or character.isprintable():
        return character
    return f"\\u{{{ord(character):x}}}"
