"""A Brian2 device. Import this module, and then call `set_device("neuron_runtime")`.

The options of `set_device` are `threads`, and `fallback=False` to refuse what we cannot run.
"""

import re
import warnings

try:
    import brian2
except ImportError as error:
    raise ImportError(
        f"the Brian2 device needs Brian2: install `neuron-runtime[brian2]` ({error})"
    ) from error

_KNOWN_VERSIONS = ((2, 9), (2, 10), (2, 11))

if tuple(map(int, re.findall(r"\d+", brian2.__version__)[:2])) not in _KNOWN_VERSIONS:
    warnings.warn(
        f"the device neuron_runtime knows Brian2 2.9 to 2.11, but this is {brian2.__version__}: "
        "check its results against Brian2's own",
        stacklevel=2,
    )

from ._device import Device, FallbackWarning  # noqa: E402

__all__ = ["Device", "FallbackWarning", "take_over"]

_device = brian2.all_devices.setdefault("neuron_runtime", Device())


def take_over(*, threads: int | None = None, fallback: bool = True) -> None:
    """Makes ours the active device, and the one that a script gets for any of Brian2's own."""
    _device.defaults = {"threads": threads, "fallback": fallback}
    brian2.all_devices.update(cpp_standalone=_device, runtime=_device)
    brian2.set_device("neuron_runtime")
