"""Neuron and synapse models."""

from __future__ import annotations

import copy
import importlib
import textwrap
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple, Self, TypeVar

from . import _native
from ._quantity import Exponents, Value
from .errors import InvalidInputError, ModelError

Kind = TypeVar("Kind", bound="Model")
Field = str | Mapping[str, str] | Mapping[str, Mapping[str, str]] | Sequence[Mapping[str, str]]


class Name(str):
    """The name of a model's variable, as `Lif.v` gives it. A plain string serves as well."""

    __slots__ = ()


class Declaration(NamedTuple):
    """What one of a model's names stands for."""

    role: str
    dtype: str
    exponents: Exponents
    is_constant: bool


Catalogue = dict[str, dict[str, _native.Model]]

LIBRARY = "neuron_runtime.models"
_catalogues: dict[str, Catalogue] = {}


def _register(module: str, models: list[_native.Model]) -> None:
    _catalogues[module] = {}
    for model in models:
        _catalogues[module].setdefault(model.name, {})[model.method] = model


def catalogue(module: str) -> Catalogue:
    """The compiled models of a module, by name and then by method, with the default first."""
    if module == LIBRARY and module not in _catalogues:
        _register(module, _native.library())
    if module not in _catalogues:
        importlib.import_module(module)
    # maturin wraps a module in a package of the same name.
    for name in (module, f"{module}.{module.rpartition('.')[2]}"):
        if name in _catalogues:
            return _catalogues[name]
    raise InvalidInputError(f"`{module}` is not a module of exported models")


def adopt(module: ModuleType, capsule: object) -> None:
    """Fills the module that a Rust crate has made with `python_module!`."""
    _register(module.__name__, _native.exported(module.__name__, capsule))
    models = {name: compiled(module.__name__, name) for name in catalogue(module.__name__)}
    vars(module).update(models, __all__=list(models))


def _texts(fields: object, what: str) -> dict[str, str]:
    if not isinstance(fields, Mapping) or not all(isinstance(it, str) for it in fields.values()):
        raise ModelError(f"{what} should be a dict of strings, but is {fields!r}")
    return dict(fields)


def _entries(field: str, value: object) -> list[tuple[str, str, dict[str, str]]]:
    """The entries of a field that is more than one string."""
    if field in ("events", "pathways") and isinstance(value, Mapping):
        return [(field, name, _texts(it, f"`{name}` in `{field}`")) for name, it in value.items()]
    if field == "method" and isinstance(value, Mapping):
        return [(field, name, {"scheme": it}) for name, it in _texts(value, "`method`").items()]
    if field == "regularly" and isinstance(value, Sequence):
        entries = [_texts(it, "an entry of `regularly`") for it in value]
        if any(set(it) - {"condition"} != {"every", "statements"} for it in entries):
            raise ModelError(
                "an entry of `regularly` has `every` and `statements`, and may have a `condition`"
            )
        return [(field, "", it) for it in entries]
    raise ModelError(f"`{field}` should be a string, but is {value!r}")


class Model:
    """A neuron or synapse model. Calling it gives the same model with parameters set."""

    _is_synapse = False

    def __init__(self, name: str, /, **fields: Field) -> None:
        """Compiles the fields, which are those of the Rust macros."""
        self._start(name, fields, None)

    def _start(self, name: str, fields: Mapping[str, Field] | str, method: str | None) -> None:
        """Makes the model of these fields, or else takes it from the module of this name."""
        if isinstance(fields, str):
            methods = catalogue(fields)[name]
            if method is not None and method not in methods:
                raise InvalidInputError(f"{name} has the methods {list(methods)}, not {method!r}")
            self._native = methods[next(iter(methods)) if method is None else method]
        else:
            texts = {key: textwrap.dedent(it) for key, it in fields.items() if isinstance(it, str)}
            others = [(key, it) for key, it in fields.items() if key not in texts]
            entries = [entry for key, it in others for entry in _entries(key, it)]
            self._native = _native.Model.compile(name, self._is_synapse, texts, entries)
        self._source = (name, copy.deepcopy(fields), method)
        self._calls: tuple[tuple[tuple[str, ...], dict[str, Value]], ...] = ()
        self._declared = {
            name: Declaration(role, dtype, tuple(exponents), is_constant)
            for name, role, dtype, exponents, is_constant in self._native.declarations()
        }

    def __call__(self, /, *variables: str, **parameters: Value) -> Self:
        """Sets parameters, and binds the entries of `pre` and then `post` to neurons' variables."""
        entries, native = self._native.entries(), self._native
        if variables and len(variables) != len(entries):
            raise InvalidInputError(
                f"{native.name} takes a variable for each of {entries}, "
                f"but is given {len(variables)}; give parameters by name"
            )
        for entry, variable in zip(entries, variables, strict=False):
            native = native.bind(entry, variable)
        for name, value in parameters.items():
            native = native.parameter(name, value)
        model = object.__new__(type(self))
        vars(model).update(vars(self), _native=native)
        model._calls += ((variables, parameters),)
        return model

    def with_method(self, method: str) -> Self:
        """The same model with another integration method."""
        name, fields, _ = self._source
        fields = fields if isinstance(fields, str) else {**fields, "method": method}
        return _rebuild(type(self), (name, fields, method), self._calls)

    def integration_method(self) -> str:
        """The name of the method in use."""
        return self._native.method

    def draws(self) -> bool:
        """Whether it uses random numbers."""
        return self._native.draws

    def listing(self) -> str:
        """The optimised update step, as C statements."""
        return self._native.listing()

    def __getattr__(self, name: str) -> Name:
        if name not in vars(self).get("_declared", ()):
            raise AttributeError(f"the model has no variable `{name}`", name=name, obj=self)
        return Name(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._declared]

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._source, self._calls)

    def __repr__(self) -> str:
        variables = [name for name, it in self._declared.items() if it.role == "variable"]
        given = {name: it for _, parameters in self._calls for name, it in parameters.items()}
        parts = [*variables, *(f"{name} = {it}" for name, it in given.items())]
        return f"<{type(self).__name__} {self._native.name}: {', '.join(parts)}>"


class NeuronModel(Model):
    """A neuron model, from fields such as `parameters`, `equations`, `threshold` and `reset`."""


class SynapseModel(Model):
    """A synapse model, from fields such as `pre`, `post`, `equations` and `on_pre`."""

    _is_synapse = True


def _rebuild(kind: type[Kind], source: tuple[Any, ...], calls: Sequence[Any] = ()) -> Kind:
    model = object.__new__(kind)
    model._start(*source)
    for variables, parameters in calls:
        model = model.__call__(*variables, **parameters)
    return model


def compiled(module: str, name: str) -> Model:
    """A model of the library or of an exported module, with its default method."""
    is_synapse = next(iter(catalogue(module)[name].values())).is_synapse
    return _rebuild(SynapseModel if is_synapse else NeuronModel, (name, module, None))


def native_model(model: object) -> _native.Model:
    """The native side of an argument that must be a model."""
    if not isinstance(model, Model):
        raise InvalidInputError(f"expected a model, but got {model!r}")
    return model._native
