"""The library of neurons and synapses, compiled in advance, such as `HodgkinHuxley` and `Stdp`."""

from ._model import Model, from_library, library

__all__ = list(library())


def __getattr__(name: str) -> Model:
    if name not in library():
        raise AttributeError(f"the library has no model `{name}`")
    return from_library(name)


def __dir__() -> list[str]:
    return __all__
