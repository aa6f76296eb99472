"""Our network for one of Brian2's. It is kept between runs, and holds Brian2's objects weakly."""

from __future__ import annotations

from typing import Any

import brian2
import numpy as np

from .. import Connect, Network, Part, PoissonDrive, Population, Projection, Quantity, Table
from .._quantity import SECOND
from ._clocks import steps_before
from ._internals import PAIR_VARIABLES, delays, event_list, exponents
from ._state import mirrors
from ._state.monitors import LatestEvents, Recorder
from ._translation import Blueprint, Draft
from ._translation.draft import Link
from ._translation.scope import kept_by_engine


class Engine:
    """The network, the mirrors of its state, and what it was last told."""

    def __init__(self, blueprint: Blueprint, threads: int | None) -> None:
        self._signature = (blueprint.signature(), threads)
        self.net = Network(
            dt=Quantity(blueprint.tick, SECOND),
            precision="f32" if blueprint.is_single() else "f64",
            threads=threads,
            allow_nan=True,
        )
        self.ledger = mirrors.Ledger()
        self.groups: dict[str, Population | Projection] = {}
        self.parts: dict[str, Part] = {}
        self.recorders: dict[str, Recorder] = {}
        self.latest_events: dict[str, LatestEvents] = {}
        self._pairs: list[mirrors.Pairs] = []
        self._told: dict[object, object] = {}
        self.draws = bool(blueprint.drives)
        # Synapses can bind to a linked variable only once it has its source, of either kind.
        drafts = sorted(blueprint.drafts.values(), key=lambda it: bool(it.ends))
        links = [(draft, it) for draft in drafts for it in draft.links.values() if it.source]
        for draft in drafts:
            self._add(blueprint, draft)
            self._mirror(draft)
            links = [it for it in links if not self._link(*it)]
        self._add_parts(blueprint)

    def fits(self, blueprint: Blueprint, threads: int | None) -> bool:
        """Whether it can run a blueprint once it is told what has changed."""
        if (blueprint.signature(), threads) != self._signature:
            return False
        return not any(it in self.ledger.with_brian2 and it.has_changed() for it in self._pairs)

    def _neurons(self, draft: Draft, members: range) -> Population:
        neurons = self.groups[draft.group.name]
        neurons = self.net.as_neurons(neurons) if isinstance(neurons, Projection) else neurons
        return neurons[members.start : members.stop]

    def _add(self, blueprint: Blueprint, draft: Draft) -> None:
        group, model = draft.group, blueprint.model(draft)
        self.draws |= model.draws()
        if isinstance(group, brian2.SpikeGeneratorGroup):
            self.groups[group.name] = self.net.add_spike_source(draft.size, [], [])
        elif not draft.ends:
            self.groups[group.name] = self.net.add(model, draft.size)
            # A `PoissonGroup` has no state updater, which would switch this on again.
            self.net.set_active(Part(self.groups[group.name]).equations(), False)
        else:
            variables = [group.variables[name] for name in PAIR_VARIABLES.values()]
            starts = [members.start for _, members in draft.ends.values()]
            i, j = (it.get_value() - start for it, start in zip(variables, starts, strict=True))
            pre, post = (self._neurons(*end) for end in draft.ends.values())
            synapses = self.net.connect(pre, post, model(*draft.bindings()), Connect.pairs(i, j))
            self.groups[group.name] = synapses
            self._pairs.append(mirrors.Pairs(variables, self.net, synapses, starts))
            self.ledger.with_brian2.append(self._pairs[-1])
        self.net.set_dt(self.groups[group.name], Quantity(float(group.clock.dt_), SECOND))

    def _mirror(self, draft: Draft) -> None:
        net, ours, mirrored = self.net, self.groups[draft.group.name], self.ledger.with_brian2
        for variable, column in draft.columns.items():
            if variable.scalar:
                mirrored.append(mirrors.SharedVariable(variable, net, ours, column.name))
            elif isinstance(ours, Population):
                mirrored.append(mirrors.NeuronVariable(variable, net, ours, column.name))
            else:
                name, is_written = column.name, column.is_written
                mirrored.append(mirrors.SynapseVariable(variable, net, ours, name, is_written))
        for name in kept_by_engine(draft.group):
            variable = draft.group.variables[name]
            if isinstance(ours, Population):
                mirrored.append(mirrors.Bookkeeping(variable, net, ours, name))
            elif draft.pathways:
                mirrored.append(mirrors.SynapseVariable(variable, net, ours, name, True))
        for variable, name in draft.readings.items():
            mirrored.append(mirrors.Reading(variable, net, ours, name))
        mirrored += [mirrors.Copy(it, net, ours) for it in draft.links.values() if not it.source]

    def _link(self, draft: Draft, link: Link) -> bool:
        """Gives a link its source, if both groups have been added."""
        assert link.source is not None
        home, column = link.source
        if not {draft.group.name, home.group.name} <= self.groups.keys():
            return False
        theirs = self._neurons(home, range(home.size))
        self.net.link(self.groups[draft.group.name], link.name, theirs, column.name, link.indices)
        return True

    def _add_parts(self, blueprint: Blueprint) -> None:
        net, mirrored = self.net, self.ledger.with_brian2
        for runner, (draft, part_of) in blueprint.parts.items():
            ours = self.groups[draft.group.name]
            self.parts[runner.name] = part_of(Part(ours))
            if runner.template in ("threshold", "spikegenerator") and isinstance(ours, Population):
                event = getattr(runner, "event", "spike")
                latest = LatestEvents(event_list(draft.group, event), net, ours, draft.event(event))
                self.latest_events[runner.name] = latest
                mirrored.append(latest)
        for pathway, (draft, name) in blueprint.pathways.items():
            synapses = self.groups[draft.group.name]
            assert isinstance(synapses, Projection)
            mirrored.append(mirrors.Delays(delays(pathway), net, synapses, name))
            mirrored.append(mirrors.SpikesInFlight(pathway, net, synapses, name))
        for source, (draft, members, name) in blueprint.drives.items():
            drive = PoissonDrive(int(source.N), source.rate, source.weight)
            self.parts[source.name] = Part(net.drive(self._neurons(draft, members), name, drive))
        for recording in blueprint.recordings:
            recorder = Recorder(recording, net, self.groups[recording.draft.group.name])
            self.recorders[recording.monitor.name] = recorder
            mirrored.append(recorder)

    def _is_news(self, what: object, value: object) -> bool:
        """Whether the engine has yet to be told this, which it is then taken to have been."""
        is_news, self._told[what] = self._told.get(what, self) != value, value
        return is_news

    def prepare(self, blueprint: Blueprint, steps: range) -> None:
        """Sends what has changed since the last run, for a run of these steps."""
        has_jumped = steps.start != self.net.steps
        if has_jumped:
            for pathway in blueprint.pathways:
                pathway.queue.peek()  # recalls the spikes, which the jump would drop
            self.net.set_time(Quantity(steps.start * self.net.dt, SECOND))
        for draft in blueprint.drafts.values():
            ours = self.groups[draft.group.name]
            values = {name: value for name, (_, value) in draft.parameters.items()}
            if self._is_news(("parameters", draft.group.name), [it.si for it in values.values()]):
                self.net.set_parameters(ours, **values)
            if isinstance(draft.group, brian2.SpikeGeneratorGroup):
                self._send_spikes(draft.group, steps, has_jumped)
        self.send_tables(blueprint)
        self._send_schedule(blueprint)
        self.ledger.give()

    def send_tables(self, blueprint: Blueprint) -> None:
        """Sends each `TimedArray` whose values are new."""
        for draft in blueprint.drafts.values():
            for name, table in draft.tables.items():
                contents = (table.dt, table.values.shape, mirrors.checksum(table.values))
                if self._is_news((draft.group.name, name), contents):
                    values = Quantity(table.values, exponents(table.dim))
                    ours = Table(Quantity(table.dt, SECOND), values)
                    self.net.set_table(self.groups[draft.group.name], name, ours)

    def _send_spikes(self, generator: Any, steps: range, has_jumped: bool) -> None:
        dt = float(generator.clock.dt_)
        i, times, period = (
            generator.variables[name].get_value()
            for name in ("neuron_index", "spike_time", "period")
        )
        length = round(period[0] / dt) if period[0] / dt < 2**31 else 0
        contents = (mirrors.checksum(i, times), length)
        if not self._is_news(("spikes", generator.name), contents) and not has_jumped:
            return
        source, due = self.groups[generator.name], ((times + 1e-3 * dt) / dt).astype(np.int64)
        assert isinstance(source, Population)
        if length:
            due, period = Quantity(due % length * dt, SECOND), Quantity(length * dt, SECOND)
            self.net.set_periodic_spikes(source, i, due, period)
        else:
            coming = due >= steps_before(steps.start * self.net.dt, dt)
            self.net.set_spikes(source, i[coming], Quantity(due[coming] * dt, SECOND))

    def _send_schedule(self, blueprint: Blueprint) -> None:
        """Puts everything in one slot, in the order in which Brian2 has sorted its objects."""
        for each, times in blueprint.listed.items():
            if self._is_news(("times", each.name), mirrors.checksum(times)):
                own = self.recorders[each.name].placed if each.name in self.recorders else {}
                parts = [self.parts[each.name]] if each.name in self.parts else []
                for ours in [*map(Part, own.values()), *parts]:
                    self.net.run_at(ours, Quantity(times, SECOND))
        for place, each in enumerate(blueprint.objects):
            recorder, part = self.recorders.get(each.name), self.parts.get(each.name)
            if (recorder or part) and self._is_news(("place", each.name), (place, each.active)):
                for monitor in recorder.placed.values() if recorder else ():
                    self.net.schedule(monitor, "start", place)
                if recorder is not None:
                    recorder.set_active(each.active)
                if part is not None:
                    self.net.schedule(part, "start", place)
                    self.net.set_active(part, each.active)
