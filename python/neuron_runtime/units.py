"""Every unit of the model language, such as `ms`, `mV`, `nS` and `second`."""

from . import _native
from ._quantity import Quantity

_UNITS = {name: Quantity(scale, tuple(exponents)) for name, scale, exponents in _native.units()}
__all__ = list(_UNITS)


def __getattr__(name: str) -> Quantity:
    if name not in _UNITS:
        raise AttributeError(f"there is no unit `{name}`")
    return _UNITS[name]


def __dir__() -> list[str]:
    return __all__
