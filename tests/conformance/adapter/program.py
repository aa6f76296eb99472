"""A case as a Rust module: its models, and a function that hands them to the harness.

All else stays in the case's file, which the harness reads at run time, and it reaches variables by
name. Models are named by their position, so that no name in a case can clash with one in Rust.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .case import Case
from .models import Port, neuron_model, ports_of, synapse_model


@dataclass(frozen=True)
class Program:
    """The source of one module. Cases that have the same models share it."""

    source: str

    @property
    def name(self) -> str:
        """The name of the module, which follows from its source."""
        return "case_" + hashlib.sha256(self.source.encode()).hexdigest()[:16]


def from_macros(case: Case) -> Program:
    """The program that has the strings of `case` in macros."""
    items, statements = [], []
    equations = {group["name"]: group.get("equations") or "" for group in case["groups"]}
    for position, group in enumerate(case["groups"]):
        items.append(neuron_model(f"Group{position}", group))
        statements.append(f"case.add_group({position}, Group{position}::default())?;")
    for position, synapses in enumerate(case.get("synapses", [])):
        ends = (synapses["pre"], synapses["post"])
        ports = ports_of(synapses, [equations.get(name, "") for name in ends])
        struct, stand_in = f"Synapses{position}", f"StandIn{position}"
        items += [synapse_model(struct, synapses, ports), _stand_in(stand_in, ports)]
        bindings = ", ".join(f"{stand_in}::port{number}" for number in range(len(ports)))
        model = f"{struct}::<{stand_in}, {stand_in}>::new({bindings})"
        statements.append(f"case.add_synapses({position}, {model})?;")
    body = "".join(f"    {line}\n" for line in [*statements, "Ok(())"])
    signature = "pub fn build(case: &mut harness::Simulation) -> harness::Result<()>"
    return Program("\n".join([*items, f"{signature} {{\n{body}}}\n"]))


def _stand_in(struct: str, ports: Sequence[Port]) -> str:
    """Neurons that are never made, with a plainly named variable for each port.

    A synapse's `new` wants typed constants, and only the compiler knows how it spells those of the
    real neurons. The harness binds each port again, by name.
    """
    if not ports:
        return f"type {struct} = neuron_runtime::SpikeSource;\n"
    equations = "\n".join(f"port{number} : {port.type}" for number, port in enumerate(ports))
    return neuron_model(struct, {"name": struct, "n": 0, "equations": equations})


def from_text(_: Case) -> Program:
    """The one program that makes the models of any case from text."""
    return Program("pub use harness::from_text as build;\n")


TRANSLATORS: dict[str, Callable[[Case], Program]] = {"macros": from_macros, "text": from_text}
