"""Adds to a case what only a Brian2 script can say, for a comparison on our Brian2 device.

That is: clocks and a change of them, a schedule, listed times, variables that are recorded with
spikes, links that are written, and synapses onto synapses.
"""

from typing import Any

import brian2
import numpy as np
from brian2.groups.group import CodeRunner
from brian2.synapses.synapses import SummedVariableUpdater, SynapticPathway

from adapter.case import Case, Model

from .symbols import Dice

BrianObject = Any
# In steps of the case. The first run ends at a multiple of them all.
CLOCKS = (0.5, 1, 1.5, 2, 3)
FIRST_RUN = 120
SLOTS = [
    f"{side}{slot}"
    for slot in ("start", "groups", "thresholds", "synapses", "resets", "end")
    for side in ("before_", "", "after_")
]


class Variations:
    """The same seed varies a case in the same way."""

    def __init__(self, case: Case, seed: int) -> None:
        self._dice, self._dt = Dice(seed), case["dt"] * brian2.second
        self._steps = case["steps"]
        self._clocks: list[BrianObject] = []
        self._keeps_spikes_of_last_step = False

    def clock(self, spec: Model | None = None) -> BrianObject:
        """A model with a table keeps the case's clock, since `exact` may need that."""
        if (spec and spec.get("tables")) or self._dice.chance(0.5):
            return brian2.defaultclock
        self._clocks.append(brian2.Clock(self._dice.choice(CLOCKS) * self._dt))
        return self._clocks[-1]

    def period(self) -> BrianObject:
        """Of a spike source whose spikes are in the first half of the first run, or else none."""
        return self._dice.choice((0, FIRST_RUN / 2)) * self._dt

    def glia(self) -> tuple[dict[str, BrianObject], dict[str, list[str]]]:
        """A small network of its own, by name, and the variables of it to record."""
        dice = self._dice
        size, count = dice.choice((3, 7, 140)), dice.randint(1, 5)
        pools = brian2.NeuronGroup(
            count,
            "dc/dt = (0.6 + tanh(taken + more) - c)/(4*ms) : 1\ntaken : 1\nmore : 1\nstock : 1",
            threshold="c > 0.5137 + 0.05*i",
            reset="c = 0.1",
            method="euler",
            clock=self.clock(),
            name="pools",
        )
        cells = brian2.NeuronGroup(
            size,
            """dv/dt = (2.1 + 0.9*sin(i) + 0.1*sin(seen) - v)/(3*ms) : 1 (unless refractory)
               seen : 1 (linked)
               own : 1 (linked)""",
            threshold="v > 1",
            reset=dice.choice(("v = 0; own += 0.1", "v = 0; lastspike = t - 0.3137*ms")),
            refractory=1.1 * brian2.ms,
            method="euler",
            clock=self.clock(),
            name="cells",
        )
        # Brian2 cannot take a slice of a group that has links with indices.
        part = cells[size // 3 : size - 1]
        shadows = brian2.NeuronGroup(size, "tally : 1", name="shadows")
        contacts = self._contacts(cells, pools)
        cells.own = brian2.linked_var(shadows, "tally", index=np.arange(size)[::-1])
        cells.seen = brian2.linked_var(pools, "stock", index=np.arange(size) % count)
        part.run_regularly("v *= 0.97", dt=dice.choice((0.5, 5)) * self._dt, name="cells_part")
        if hasattr(cells, "run_at"):
            times = np.array(sorted(dice.sample(range(2 * self._steps), 5))) * self._dt / 2
            cells.run_at("v += 0.0137", times, name="cells_listed")
        objects = [pools, cells, shadows, contacts, *self._onto(contacts, pools)]
        recorded = {"pools": ["c", "taken", "more", "stock"], "cells": ["v", "lastspike"]}
        recorded |= {"shadows": ["tally"], "contacts": ["w", "y", "bath"], "reward": ["n"]}
        return {it.name: it for it in objects}, recorded

    def _contacts(self, cells: BrianObject, pools: BrianObject) -> BrianObject:
        dice = self._dice
        contacts = brian2.Synapses(
            cells,
            cells,
            """dy/dt = (0.1*bath - y)/(5*ms) : 1 (clock-driven)
               w : 1
               bath : 1
               pool : integer (constant)
               stock : 1 (linked)""",
            on_pre="v_post += 0.01*sin(w + stock); y += 0.1 + 0.01*k + 0.01*delay/ms"
            + dice.choice(("", "; stock = 0.9*stock + y")),
            multisynaptic_index="k",
            method="euler",
            clock=self.clock(),
            name="contacts",
        )
        contacts.connect(**self._pairs(cells, cells))
        contacts.delay = np.array([dice.randint(0, 12) for _ in range(len(contacts))]) * self._dt
        contacts.pool = [dice.randrange(len(pools)) for _ in range(len(contacts))]
        contacts.stock = brian2.linked_var(pools, "stock", index="pool")
        return contacts

    def _onto(self, contacts: BrianObject, pools: BrianObject) -> list[BrianObject]:
        scale = len(pools) / len(contacts)
        uptake = f"""taken_post = {scale}*y_pre : 1 (summed)
                     more_post = {scale}*0.1*taken_post*cos(w_pre) : 1 (summed)"""
        made = [
            brian2.Synapses(contacts, pools, uptake, name="uptake"),
            brian2.Synapses(pools, contacts, "bath_post = c_pre : 1 (summed)", name="release"),
            brian2.Synapses(
                pools,
                contacts,
                "n : 1",
                on_pre="w_post += 0.3*y_post; n += w_post",
                delay=self._dice.choice((0, 7)) * self._dt,
                name="reward",
            ),
        ]
        for synapses in made:
            synapses.connect(**self._pairs(synapses.source, synapses.target))
        return made

    def _pairs(self, sources: BrianObject, targets: BrianObject) -> dict[str, list[int]]:
        count = 2 * max(len(sources), len(targets))
        ends = {"i": len(sources), "j": len(targets)}
        return {it: [self._dice.randrange(ends[it]) for _ in range(count)] for it in ends}

    def move(self, network: BrianObject) -> None:
        """Moves some objects. Sums stay together, and spike monitors behind their thresholds."""
        dice, chance = self._dice, self._dice.choice((0, 0.1, 0.3))
        for each in sorted(_runners(network), key=lambda it: str(it.name)):
            if isinstance(each, SummedVariableUpdater) or not dice.chance(chance):
                continue
            slots = SLOTS
            if isinstance(each, brian2.SpikeMonitor):
                slots = SLOTS[SLOTS.index("after_thresholds") :]
            elif each.template in ("threshold", "spikegenerator"):
                slots = SLOTS[: SLOTS.index("thresholds")]
            each.when, each.order = dice.choice(slots), dice.choice((0, 2))
            self._keeps_spikes_of_last_step |= each.template in ("reset", "synapses")

    def run(self, network: BrianObject) -> None:
        """Runs in two parts, with other clocks and perhaps less to do in the second."""
        # Between runs Brian2 drops the spikes that a late pathway or reset has yet to see.
        first = 0 if self._keeps_spikes_of_last_step else FIRST_RUN
        network.run(first * self._dt, namespace={})
        for clock in self._dice.some(self._clocks, 2):
            _change_dt(network, clock, self._dice.choice(CLOCKS) * self._dt)
        runners = sorted(_runners(network), key=lambda it: str(it.name))
        for each in self._dice.some([it for it in runners if it.template == "stateupdate"], 1):
            each.active = False
        network.run((self._steps - first) * self._dt, namespace={})


def _change_dt(network: BrianObject, clock: BrianObject, dt: BrianObject) -> None:
    """Where two steps become one, Brian2 keeps the spikes of only one, so they are moved for it."""
    ratio, clock.dt = float(clock.dt / dt), dt
    if brian2.get_device() is not brian2.all_devices["runtime"]:
        return
    for pathway in _runners(network):
        if isinstance(pathway, SynapticPathway) and pathway.clock is clock:
            offset, steps = pathway.queue._full_state()
            moved: list[list[int]] = [[] for _ in range(int(len(steps) * ratio) + 2)]
            for wait, synapses in enumerate(steps[offset:] + steps[:offset]):
                moved[int(wait * ratio + 0.5)] += synapses
            pathway.queue._restore_from_full_state((0, [[]]))
            pathway.initialise_queue()
            pathway.queue._restore_from_full_state((0, moved))


def _runners(network: BrianObject) -> list[BrianObject]:
    return [it for it in network.sorted_objects if isinstance(it, CodeRunner)]
