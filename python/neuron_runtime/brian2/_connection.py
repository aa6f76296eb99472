"""One call of `Synapses.connect`, which `device.run` may repeat."""

from __future__ import annotations

import zlib
from typing import Any

import brian2
import numpy as np

from ._internals import PAIR_VARIABLES
from ._tape import Stored
from ._translation.blueprint import members
from ._translation.scope import names_in

# Fewer synapses are drawn anew as quickly as they are read from a file.
_WORTH_KEEPING = 1 << 17


def _random_state() -> object:
    _, words, *rest = np.random.get_state()
    return zlib.crc32(np.asarray(words)), rest


class Connection:
    """Keeps the pairs that it has drawn, for when it meets the same random numbers again."""

    def __init__(self, may_repeat: bool) -> None:
        self._may_repeat = may_repeat
        # The random state before and after, and the pairs.
        self._last: tuple[object, Any, list[Stored]] | None = None

    def __call__(self, synapses: Any, *given: Any, **named: Any) -> None:
        """Adds the synapses."""
        connect, before = brian2.Synapses.connect.original_function, _random_state()
        if self._last is not None and self._last[0] == before:
            i, j = (it.load() for it in self._last[2])
            connect(synapses, i=i, j=j, namespace={})
            np.random.set_state(self._last[1])
            return
        first = len(synapses)
        connect(synapses, *given, **named)
        texts = [it for it in (*given, *named.values()) if isinstance(it, str)]
        names = {name for text in texts for name in names_in(text)} - {"i", "j", "N_pre", "N_post"}
        # A variable or a function of the script's may have other values next time.
        is_fixed = not any(
            name in synapses.variables or callable(named["namespace"].get(name)) for name in names
        )
        is_drawn = _random_state() != before and len(synapses) - first >= _WORTH_KEEPING
        if self._may_repeat and is_fixed and is_drawn:
            ends = zip(PAIR_VARIABLES.values(), (synapses.source, synapses.target), strict=True)
            pairs = [
                Stored(synapses.variables[name].get_value()[first:] - members(end).start)
                for name, end in ends
            ]
            self._last = (before, np.random.get_state(), pairs)
