"""The ways in which one piece of state goes between Brian2 and the engine.

A mirror holds Brian2's objects weakly, since their arrays hold the mirror while they are lent.
"""

from __future__ import annotations

import weakref
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import Network, Population, Projection, Quantity
from ..._quantity import SECOND
from .._internals import exponents, fill_queue, queue_contents, set_queue_dt
from .arrays import Arrays, Queue

# Brian2's copy of a synaptic variable is freed while the engine has it, unless it is this small.
_WORTH_FREEING = 1 << 16


def checksum(*arrays: NDArray[Any]) -> list[int]:
    """Tells whether arrays have changed, without a copy of them."""
    return [zlib.crc32(np.ascontiguousarray(array)) for array in arrays]


class Mirror:
    """State that the engine has too. Brian2's side is the true one unless the mirror is lent."""

    # Whether a change counts at once in Brian2, and not only from the next run on.
    follows_callbacks = True

    def __init__(self, *variables: Any) -> None:
        self._variables = [weakref.ref(variable) for variable in variables]

    @property
    def variables(self) -> list[Any]:
        """Those of Brian2's variables that still exist."""
        return [variable for it in self._variables if (variable := it()) is not None]

    def push(self) -> None:
        """Brings the engine up to date."""

    def pull(self) -> None:
        """Brings Brian2 up to date."""

    def lend(self, recall: Callable[[], None]) -> bool:
        """Leaves the state to the engine until `recall`, unless the script holds a view."""
        stores = [(it.device.arrays, it) for it in self.variables]
        if not all(isinstance(store, Arrays) and not store.is_watched(it) for store, it in stores):
            return False
        self.release()
        for store, variable in stores:
            store.recalls[variable] = recall
        return True

    def release(self) -> None:
        """Frees what Brian2 does not need while the engine has the state."""

    def abandon(self) -> None:
        """Drops the engine's side, since Brian2's has been made anew."""


class Freed(Mirror):
    """Synaptic variables, whose arrays are empty while they are lent."""

    _is_freed = False

    def release(self) -> None:
        """Swaps large arrays for empty ones."""
        for variable in self.variables:
            arrays = variable.device.arrays
            if len(arrays[variable]) >= _WORTH_FREEING:
                arrays[variable] = type(arrays[variable])(0, dtype=variable.dtype)
                self._is_freed = True

    def abandon(self) -> None:
        """The new arrays are whole."""
        self._is_freed = False

    def fill(self, *values: Any) -> None:
        """Gives each variable its array again, with these values."""
        for reference, new in zip(self._variables, values, strict=True):
            if (variable := reference()) is not None:
                if self._is_freed:
                    variable.device.arrays[variable].resize(variable.size)
                variable.get_value()[:] = new
        self._is_freed = False


class NeuronVariable(Mirror):
    """A column. Where it can, Brian2 gets the engine's own memory, and nothing is copied again."""

    def __init__(self, variable: Any, net: Network, neurons: Population, name: str) -> None:
        super().__init__(variable)
        self._net, self._neurons, self._name = net, neurons, name
        self._view = net.values(neurons, name)

    def push(self) -> None:
        """Copies the values. A constant is set only if it differs, since others follow from it."""
        for variable in self.variables:
            values = variable.get_value()
            if self._view.flags.writeable and values.dtype == self._view.dtype:
                self._view[:] = values
            elif not np.array_equal(values, self._view):
                self._net.set(self._neurons, self._name, Quantity(values, exponents(variable.dim)))

    def pull(self) -> None:
        """Copies the values."""
        for variable in self.variables:
            if self._view.flags.writeable:
                variable.get_value()[:] = self._view

    def lend(self, recall: Callable[[], None]) -> bool:
        """Shares the column for good, if it can."""
        if not super().lend(recall):
            return False
        for variable in self.variables:
            if self._view.flags.writeable and self._view.dtype == variable.dtype:
                del variable.device.arrays.recalls[variable]
                variable.device.arrays[variable] = self._net.values(self._neurons, self._name)
        return True


class Reading(Mirror):
    """A variable that only the engine writes."""

    def __init__(
        self, variable: Any, net: Network, group: Population | Projection, name: str
    ) -> None:
        super().__init__(variable)
        self._net, self._neurons, self._name = net, group, name

    def pull(self) -> None:
        """Copies the values."""
        for variable in self.variables:
            variable.get_value()[:] = self._net.read(self._neurons, self._name)


class Bookkeeping(Reading):
    """A variable that the engine keeps in a form of its own: `lastspike` or `not_refractory`."""

    def push(self) -> None:
        """Sets it only if it differs, which a callback within a step cannot do."""
        for variable in self.variables:
            values = variable.get_value()
            if not np.allclose(values, self._net.read(self._neurons, variable.name), 1e-14, 0):
                self._net.set(
                    self._neurons, variable.name, Quantity(values, exponents(variable.dim))
                )


class SharedVariable(Mirror):
    """One value for a whole group."""

    def __init__(
        self, variable: Any, net: Network, group: Population | Projection, name: str
    ) -> None:
        super().__init__(variable)
        self._net, self._group, self._name = net, group, name

    def push(self) -> None:
        """Sets it only if it differs."""
        for variable in self.variables:
            value = float(variable.get_value()[0])
            if value != self._net.shared(self._group, self._name):
                new = Quantity(value, exponents(variable.dim))
                self._net.set_shared(self._group, self._name, new)

    def pull(self) -> None:
        """Copies the value."""
        for variable in self.variables:
            variable.get_value()[0] = self._net.shared(self._group, self._name)


class SynapseVariable(Freed):
    """A value for each synapse."""

    def __init__(
        self, variable: Any, net: Network, synapses: Projection, name: str, is_written: bool
    ) -> None:
        super().__init__(variable)
        self._net, self._synapses, self._name, self._is_written = net, synapses, name, is_written

    def push(self) -> None:
        """Sets the values, as one if they are all the same."""
        for variable in self.variables:
            if len(values := variable.get_value()):
                given = float(values[0]) if values.min() == values.max() else values
                self._net.set(self._synapses, self._name, Quantity(given, exponents(variable.dim)))

    def pull(self) -> None:
        """Copies the values, if they were freed or may have changed."""
        if self._is_freed or self._is_written:
            self.fill(self._net.read(self._synapses, self._name))


class Copy(Mirror):
    """Values that no code in the network changes, gathered into a constant of the reader's."""

    def __init__(self, link: Any, net: Network, group: Population | Projection) -> None:
        super().__init__(link.variable)
        self._net, self._group, self._name, self._indices = net, group, link.name, link.indices
        self._sent: list[int] | None = None

    def push(self) -> None:
        """Gathers them anew if they have changed."""
        for variable in self.variables:
            if (now := checksum(values := variable.get_value())) != self._sent:
                gathered = Quantity(values[self._indices], exponents(variable.dim))
                self._net.set(self._group, self._name, gathered)
                self._sent = now

    def lend(self, recall: Callable[[], None]) -> bool:
        """Never does, since another mirror may have the same variable."""
        return False


class Pairs(Freed):
    """The source and the target of each synapse. Other pairs need a new engine."""

    follows_callbacks = False

    def __init__(
        self, variables: list[Any], net: Network, synapses: Projection, starts: list[int]
    ) -> None:
        super().__init__(*variables)
        self._net, self._synapses, self._starts = net, synapses, starts
        self._sent = self._checksum()

    def _checksum(self) -> list[int]:
        return checksum(*(variable.get_value() for variable in self.variables))

    def has_changed(self) -> bool:
        """Whether Brian2's pairs are not those that the engine was given."""
        return self._checksum() != self._sent

    def pull(self) -> None:
        """Copies the pairs, if they were freed."""
        if self._is_freed:
            pairs = zip(self._net.pairs(self._synapses), self._starts, strict=True)
            self.fill(*(np.add(indices, start, out=indices) for indices, start in pairs))


class Delays(Freed):
    """The delays of a pathway. The engine rounds them, so Brian2 keeps any that differ."""

    follows_callbacks = False

    def __init__(self, variable: Any, net: Network, synapses: Projection, pathway: str) -> None:
        super().__init__(variable)
        self._net, self._synapses, self._pathway = net, synapses, pathway
        self._same: float | None = 0.0
        self._sent: object = self._same

    def push(self) -> None:
        """Sets them only if they have changed."""
        for variable in self.variables:
            values = variable.get_value()
            is_same = len(values) == 0 or values.min() == values.max()
            self._same = (
                float(values.max(initial=0.0) + values.min(initial=0.0)) if is_same else None
            )
            now = self._same if is_same else checksum(values)
            if now != self._sent:
                delays = Quantity(values if self._same is None else self._same, SECOND)
                self._net.set_delay(self._synapses, self._pathway, delays)
                self._sent = now

    def release(self) -> None:
        """Frees delays that are all the same."""
        if self._same is not None:
            super().release()

    def pull(self) -> None:
        """Fills them in again, if they were freed."""
        if self._is_freed:
            self.fill(self._same)


class SpikesInFlight(Mirror):
    """The queue of a pathway."""

    follows_callbacks = False

    def __init__(self, pathway: Any, net: Network, synapses: Projection, name: str) -> None:
        super().__init__()
        self._pathway, self._dt = weakref.ref(pathway), float(pathway.clock.dt_)
        self._net, self._synapses, self._name = net, synapses, name
        # The engine's step and spikes when the two sides last agreed.
        self._agreed: object = None

    def abandon(self) -> None:
        """Has the next `push` replace the engine's spikes."""
        self._agreed = None

    def _first_step(self) -> int:
        return -(-self._net.steps // round(self._dt / self._net.dt))

    def push(self) -> None:
        """Replaces the engine's spikes if Brian2's are others."""
        if (pathway := self._pathway()) is None:
            return
        set_queue_dt(pathway.queue, self._dt)
        steps = queue_contents(pathway.queue)
        if (self._net.steps, steps) != self._agreed:
            waits = np.repeat(np.arange(len(steps)), [len(step) for step in steps])
            times = Quantity(np.asarray((self._first_step() + waits) * self._dt, float), SECOND)
            synapses = np.array([synapse for step in steps for synapse in step], int)
            self._net.set_spikes_in_flight(self._synapses, self._name, synapses, times)
        self._agreed = None

    def pull(self) -> None:
        """Fills the queue."""
        if (pathway := self._pathway()) is None:
            return
        synapses, times = self._net.spikes_in_flight(self._synapses, self._name)
        waits = np.round(times / self._dt).astype(int) - self._first_step()
        starts = np.searchsorted(waits, np.arange(1, waits.max(initial=0) + 1))
        steps = [step.tolist() for step in np.split(synapses, starts)]
        fill_queue(pathway.queue, steps)
        self._agreed = (self._net.steps, steps)

    def lend(self, recall: Callable[[], None]) -> bool:
        """Empties the queue, if it is one of ours."""
        pathway = self._pathway()
        if pathway is None or not isinstance(pathway.queue, Queue):
            return False
        fill_queue(pathway.queue, [[]])
        pathway.queue.recall = recall
        return True


class Ledger:
    """Knows which mirrors Brian2 has, so that only those are copied."""

    def __init__(self) -> None:
        self.with_brian2: list[Mirror] = []
        self._lent: list[Mirror] = []

    def abandon(self) -> None:
        """Takes Brian2's side of everything to be the true one, without copying to it."""
        self.with_brian2 += self._lent
        self._lent.clear()
        for mirror in self.with_brian2:
            mirror.abandon()

    def give(self, within_run: bool = False) -> None:
        """Hands the state to the engine."""
        mirrors = [it for it in self.with_brian2 if it.follows_callbacks or not within_run]
        # One mirror may reach for another's variable, so none is lent before all are pushed.
        for mirror in mirrors:
            mirror.push()
        for mirror in mirrors:
            if mirror.lend(self._recaller(mirror)):
                self.with_brian2.remove(mirror)
                self._lent.append(mirror)

    def take(self, within_run: bool = False) -> None:
        """Brings up to date what could not be lent."""
        for mirror in list(self.with_brian2):
            if mirror.follows_callbacks or not within_run:
                mirror.pull()

    def _recaller(self, mirror: Mirror) -> Callable[[], None]:
        def recall() -> None:
            for variable in mirror.variables:
                variable.device.arrays.recalls.pop(variable, None)
            if mirror in self._lent:
                self._lent.remove(mirror)
                self.with_brian2.append(mirror)
                mirror.pull()

        return recall
