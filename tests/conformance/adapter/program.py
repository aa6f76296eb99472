"""A case as a Rust module: its models, and a function that hands their names to the harness.

Numbers stay in the case's file, which the harness reads at run time. Objects are named by their
position, so that no name in a case can clash with one in Rust.
"""

import hashlib
import re
from dataclasses import dataclass

from .case import Case, Group, Model, Synapses
from .models import SIDES, neuron_model, synapse_model
from .scale import scale
from .spelling import RESERVED, RESERVED_IN_SYNAPSES, identifier, literal


@dataclass(frozen=True)
class Program:
    """The source of one module. Cases that differ only in their numbers share it."""

    source: str

    @property
    def name(self) -> str:
        """The name of the module, which follows from its source."""
        return "case_" + hashlib.sha256(self.source.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class _Object:
    """A source, a group or a set of synapses in the generated function."""

    local: str
    type: str
    spec: Model
    reserved: frozenset[str] = RESERVED

    @property
    def equations(self) -> str:
        return re.sub(r"#.*", "", self.spec.get("equations") or "")

    def constant(self, name: str) -> str:
        # Beside the model's own names, these are harmlessly those of its units and functions.
        words = re.findall(r"\w+", re.sub(r"\bd(\w+)\s*/\s*dt\b", r"\1", self.equations))
        taken = {*words, *self.spec.get("parameters", {}), *self.spec.get("tables", {})}
        return f"{self.type}::{identifier(name, self.reserved, taken)}"

    def pathway(self, side: str) -> str:
        named = isinstance(self.spec.get(f"on_{side}"), dict)
        return f"{self.type}::{side if named else f'on_{side}'}"


def translate(case: Case) -> Program:
    """The program that runs `case`."""
    writer = _Writer()
    for position, source in enumerate(case.get("sources", [])):
        writer.add_source(position, source["name"])
    for position, group in enumerate(case["groups"]):
        writer.add_group(position, group)
    for position, synapses in enumerate(case.get("synapses", [])):
        writer.add_synapses(position, synapses)
    for name in case["record"].get("spikes", []):
        writer.record_spikes(name)
    for name, variables in case["record"].get("states", {}).items():
        for variable in variables:
            writer.record_state(name, variable)
    return writer.finish()


class _Writer:
    def __init__(self) -> None:
        self._items: list[str] = []
        self._statements: list[str] = []
        self._objects: dict[str, _Object] = {}
        self._synapses: dict[str, Synapses] = {}

    def add_source(self, position: int, name: str) -> None:
        source = _Object(f"source{position}", "neuron_runtime::SpikeSource", {"name": name})
        self._objects[name] = source
        self._statements.append(f"let {source.local} = case.source({position})?;")

    def add_group(self, position: int, spec: Group) -> None:
        group = _Object(f"group{position}", f"Group{position}", spec)
        self._objects[spec["name"]] = group
        self._items.append(neuron_model(group.type, spec))
        self._statements.append(
            f"let {group.local} = case.group({position}, {group.type}::default())?;"
        )
        self._fill(group)

    def add_synapses(self, position: int, spec: Synapses) -> None:
        pre, post = self._find(spec["pre"]), self._find(spec["post"])
        synapses = _Object(f"synapses{position}", f"Bound{position}", spec, RESERVED_IN_SYNAPSES)
        self._objects[spec["name"]], self._synapses[spec["name"]] = synapses, spec
        self._items.append(
            synapse_model(f"Synapses{position}", spec, (pre.equations, post.equations))
        )
        self._items.append(f"type {synapses.type} = Synapses{position}<{pre.type}, {post.type}>;\n")
        bindings = ", ".join(
            neurons.constant(port)
            for side, neurons in zip(SIDES, (pre, post), strict=True)
            for port in spec.get("ports", {}).get(side, {})
        )
        self._statements.append(
            f"let {synapses.local} = case.connect({position}, {pre.local}, {post.local}, "
            f"{synapses.type}::new({bindings}))?;"
        )
        for side, key in zip(SIDES, ("delay", "post_delay"), strict=True):
            if key in spec:
                self._call("set_delay", synapses, key, synapses.pathway(side))
        self._fill(synapses)

    def record_spikes(self, name: str) -> None:
        self._statements.append(f"case.record_spikes({self._find(name).local})?;")

    def record_state(self, name: str, variable: str) -> None:
        target = self._find(name)
        if name in self._synapses and (port := self._port(self._synapses[name], variable)):
            self._call("record_port", target, variable, port)
        else:
            self._call("record_state", target, variable, target.constant(variable))

    def finish(self) -> Program:
        body = "".join(f"    {line}\n" for line in [*self._statements, "Ok(())"])
        signature = "pub fn build(case: &mut harness::Simulation) -> harness::Result<()>"
        return Program("\n".join([*self._items, f"{signature} {{\n{body}}}\n"]))

    def _fill(self, target: _Object) -> None:
        for name, table in target.spec.get("tables", {}).items():
            size = repr(scale(table["unit"]))
            self._call("set_table", target, name, f"{target.constant(name)}, {size}")
        for variable in target.spec.get("initial", {}):
            is_delay = variable == "delay" and "on_pre" in target.spec
            constant = target.pathway("pre") if is_delay else target.constant(variable)
            self._call("set_initial", target, variable, constant)

    def _port(self, spec: Synapses, name: str) -> str | None:
        """The arguments of `record_port`, if a synapse's `name` is really one of a neuron's."""
        ends = {"pre": spec["pre"], "post": spec["post"]}
        variable, _, side = name.rpartition("_")
        if name in spec.get("ports", {}).get("post", {}):
            variable, side = name, "post"
        if side not in ends or not variable:
            return None
        neurons = self._find(ends[side])
        return f"({literal(side)}, {neurons.local}), {neurons.constant(variable)}"

    def _call(self, method: str, target: _Object, key: str, arguments: str) -> None:
        self._statements.append(f"case.{method}({target.local}, {literal(key)}, {arguments})?;")

    def _find(self, name: str) -> _Object:
        if name not in self._objects:
            raise ValueError(f"there is no source, group or set of synapses named {name!r}")
        return self._objects[name]
