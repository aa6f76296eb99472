"""All that the engine needs to know of a Brian2 network for one run."""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import brian2
import numpy as np
from numpy.typing import NDArray

from ... import Error, Model, NeuronModel, Part, SynapseModel
from .._internals import is_connected, listed_times
from .draft import Draft, UnsupportedError

# Clocks may have a common tick of no less than the shortest `dt` over this.
_FINEST_DIVISION = 10**6
# Neurons may take so many ticks for a step. The engine keeps a list of their events for each.
_MOST_TICKS = 10**5


@dataclass
class Recording:
    """A monitor, with the members that it watches and our name for each of its variables."""

    monitor: Any
    draft: Draft
    members: range
    event: str | None
    names: dict[str, str]


@dataclass
class Blueprint:
    """The models and other objects of a network. It lasts for one run, like its hold on them."""

    objects: list[Any]
    namespace: Mapping[str, Any]
    # By the group's name. The neurons of a synapse come before it.
    drafts: dict[str, Draft] = field(default_factory=dict)
    # For each object that runs on a model: that, and the way from the whole to the object's part.
    parts: dict[Any, tuple[Draft, Callable[[Part], Part]]] = field(default_factory=dict)
    # Each `PoissonInput` that is a drive, with its model, its neurons and its variable.
    drives: dict[Any, tuple[Draft, range, str]] = field(default_factory=dict)
    # The objects that run at listed times, with those.
    listed: dict[Any, NDArray[np.float64]] = field(default_factory=dict)
    # Each pathway, with its model and its name there.
    pathways: dict[Any, tuple[Draft, str]] = field(default_factory=dict)
    recordings: list[Recording] = field(default_factory=list)
    callbacks: list[Any] = field(default_factory=list)
    # What the names from Python stand for.
    externals: dict[str, Any] = field(default_factory=dict)

    @functools.cached_property
    def groups(self) -> dict[Any, Any]:
        """The objects of the network, by their identifiers."""
        return {it.id: it for it in self.objects}

    def draft(self, group: Any) -> Draft:
        """The model of a group, or of the one that it is a part of."""
        if isinstance(group, brian2.Subgroup):
            return self.draft(group.source)
        if group.name not in self.drafts:
            if group.id not in self.groups:
                raise UnsupportedError(f"the group `{group.name}`, which is not in the network")
            draft = Draft(self.groups[group.id], len(group))
            if isinstance(group, brian2.Synapses):
                if not is_connected(group) and group.contained_objects:
                    raise UnsupportedError("synapses that were never connected")
                draft.ends = {"pre": self.neurons(group.source), "post": self.neurons(group.target)}
            self.drafts[group.name] = draft
        return self.drafts[group.name]

    def neurons(self, group: Any) -> tuple[Draft, range]:
        """The model of one end of some synapses, and their neurons within it."""
        return self.draft(group), members(group)

    def is_single(self) -> bool:
        """Whether no variable needs more than `f32`. Times have 64 bits anyway."""
        columns = (it for draft in self.drafts.values() for it in draft.columns)
        is_double = (it.dtype == np.float64 and it.dim is not brian2.second.dim for it in columns)
        return brian2.prefs["core.default_float_dtype"] == np.float32 and not any(is_double)

    @functools.cached_property
    def tick(self) -> float:
        """The longest time of which every clock's steps are multiples."""
        clocks = {it.clock for it in self.objects}
        steps = {it.dt_ for it in clocks if listed_times(it) is None} or {1e-4}
        lists = [times for it in clocks if (times := listed_times(it)) is not None]
        listed = [time for times in lists for time in times]
        shortest, parts = min(steps), 1
        for time in (*steps, *listed):
            ratio = Fraction(time / shortest).limit_denominator(_FINEST_DIVISION)
            parts = math.lcm(parts, ratio.denominator)
            if parts > _FINEST_DIVISION or not math.isclose(ratio, time / shortest, rel_tol=1e-13):
                raise UnsupportedError(f"clocks that have no common step, such as {time} s")
        return float(shortest / parts)

    def model(self, draft: Draft) -> Model:
        """The compiled model of a draft, with its parameters at their defaults."""
        if draft.events and draft.group.clock.dt_ > _MOST_TICKS * self.tick:
            raise UnsupportedError(f"a `dt` over {_MOST_TICKS} times the common step of all clocks")
        text = json.dumps(draft.fields(bool(self.callbacks)))
        try:
            return _compile(draft.group.name, bool(draft.ends), text)
        except Error as error:
            reason = f"the model of `{draft.group.name}`, which we read as follows: {error}"
            raise UnsupportedError(reason) from error

    def signature(self) -> object:
        """What an engine is built from, apart from the pairs of its synapses."""
        drafts = [
            (
                (draft.group.id, draft.size, draft.group.clock.dt_, self.model(draft)),
                (draft.bindings(), [(it.group.name, part) for it, part in draft.ends.values()]),
                [(it.variable.owner.id, key[1]) for key, it in draft.links.items()],
                [id(it.variable) for it in draft.stored()],
            )
            for draft in self.drafts.values()
        ]
        drives = [(it.id, neurons, name) for it, (_, neurons, name) in self.drives.items()]
        monitors = [(it.monitor.id, step_of(it.monitor), it.names) for it in self.recordings]
        return self.tick, self.is_single(), drafts, drives, monitors, [it.id for it in self.parts]


def step_of(runner: Any) -> float | None:
    """The `dt` of an object's clock, unless that has a list of times."""
    return float(runner.clock.dt_) if listed_times(runner.clock) is None else None


def members(group: Any) -> range:
    """The indices of a group's members within its model."""
    is_part = isinstance(group, brian2.Subgroup)
    return range(group.start, group.stop) if is_part else range(len(group))


@functools.lru_cache(maxsize=256)
def _compile(name: str, is_synapse: bool, text: str) -> Model:
    return (SynapseModel if is_synapse else NeuronModel)(name, **json.loads(text))
