"""Prints the stubs of a module of exported models: python -m neuron_runtime.models MODULE."""

import keyword
import sys

from .._model import catalogue, compiled
from ..errors import Error

_HEAD = """# Written by `python -m neuron_runtime.models {module}`.
from typing import Literal, Self

from neuron_runtime import Name, NeuronModel, SynapseModel, Value"""


def _stub(module: str, name: str) -> list[str]:
    model = compiled(module, name)
    roles = {key: it.role for key, it in model._declared.items() if not keyword.iskeyword(key)}
    names = [
        key for key, role in roles.items() if role != "parameter" and key not in dir(type(model))
    ]
    parameters = [f"{key}: Value = ..." for key, role in roles.items() if role == "parameter"]
    variables = ["*variables: str"] if model._is_synapse else ["*"] * bool(parameters)
    methods = ", ".join(f'"{method}"' for method in catalogue(module)[name])
    return [
        "",
        f"class _{name}({type(model).__name__}):",
        *(f"    {key}: Name" for key in names),
        "    def __call__(  # type: ignore[override]",
        *(f"        {argument}," for argument in ["self", "/", *variables, *parameters]),
        "    ) -> Self: ...",
        "    def with_method(",
        "        self,",
        f"        method: Literal[{methods}],  # type: ignore[override]",
        "    ) -> Self: ...",
        "",
        f"{name}: _{name}",
    ]


def stubs(module: str) -> str:
    """The text of the module's `.pyi` file."""
    lines = [line for name in catalogue(module) for line in _stub(module, name)]
    return "\n".join([_HEAD.format(module=module), *lines])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        print(stubs(sys.argv[1]))
    except (Error, ImportError) as error:
        sys.exit(str(error))
