"""The library of neurons and synapses, compiled in advance, such as `HodgkinHuxley` and `Stdp`."""

from .._model import LIBRARY, Model, catalogue, compiled

__all__ = list(catalogue(LIBRARY))


def __getattr__(name: str) -> Model:
    if name not in __all__:
        raise AttributeError(f"the library has no model `{name}`")
    return compiled(LIBRARY, name)


def __dir__() -> list[str]:
    return __all__
