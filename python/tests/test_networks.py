"""Building, running and reading networks."""

import gc

import numpy as np
import pytest

import neuron_runtime as nr
from neuron_runtime.units import Hz, ms, mV, nA, second

Leak = nr.NeuronModel(
    "Leak",
    parameters="tau = 10*ms",
    equations="""
        dv/dt = -v/tau : volt
        gain : 1 (constant)
        level : volt (shared)
        twice = 2*v + level : volt
        count : integer
    """,
    threshold="v > 1*volt",
    reset="v = 0*mV",
)
Kick = nr.SynapseModel("Kick", post="g : volt", equations="w : volt", on_pre="g += w")


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_a_view_follows_runs_and_restores_and_outlives_its_network(precision, tmp_path):
    net = nr.Network(precision=precision, threads=2)
    cells = net.add(Leak(tau=5 * ms), 200)
    view = cells[10:].v
    view[:] = 0.5
    checkpoint = net.store()
    net.store_to(tmp_path / "state")
    for restore in (lambda: net.restore(checkpoint), lambda: net.restore_from(tmp_path / "state")):
        net.run(5 * ms)
        assert view == pytest.approx(0.5 / np.e, rel=1e-5)
        restore()
        assert np.all(view == 0.5) and np.shares_memory(view, cells.v)
    cells.v += 0.25
    assert view.dtype == precision.replace("f", "float") and list(cells.v[9:11]) == [0.25, 0.75]
    net = cells = checkpoint = restore = None
    gc.collect()
    nr.Network().add(Leak, 200).v = 1 * mV
    assert np.all(view == 0.75)


def test_what_a_write_would_not_reach_is_read_only():
    cells = nr.Network().add(Leak, 3)
    for name in ("gain", "twice", "level"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(cells, name)[0] = 1


def test_each_way_of_giving_values():
    net = nr.Network()
    cells = net.add(Leak, 3)
    for values in ([0 * mV, 1 * mV, 2 * mV], np.arange(3) * mV, "i*mV", lambda i: i * mV):
        cells.v = 9 * mV
        cells.v = values
        assert list(cells.v) == [0, 0.001, 0.002]
    cells.level, cells.tau, cells.count = 1 * mV, 20 * ms, [1, 2, 3]
    assert list(cells.twice) == pytest.approx([0.001, 0.003, 0.005]) and cells.tau == 0.02
    assert cells.count.dtype == np.int32 and "twice" in dir(cells) and "3 neurons" in repr(cells)
    many = net.add(Leak, 2000)
    many.v = nr.Normal(1 * mV, 1 * mV).at_least(1 * mV)
    assert many.v.min() >= 0.001 and many.v.mean() == pytest.approx(0.0018, rel=0.05)


@pytest.mark.parametrize(
    "rule",
    [
        nr.Connect.condition("j == i + 1"),
        nr.Connect.condition(lambda i, j: j == i + 1),
        nr.Connect.probability(lambda i, j: 2.0 * (j == i + 1)),
        nr.Connect.targets(lambda i: [i + 1]),
        nr.Connect.pairs([0, 1], [1, 2]),
        nr.Connect.matrix(np.eye(2, 3, 1, dtype=bool)),
    ],
)
def test_spikes_arrive_along_each_kind_of_rule(rule):
    net = nr.Network()
    source, cells = net.add_spike_source(2, [0, 1], [1 * ms, 1 * ms]), net.add(Leak, 4)
    synapses = net.connect(source, cells[1:], Kick(Leak.v), rule.delay(lambda _, j: j * ms))
    synapses.w = 2000 * mV
    spikes = net.record_spikes(cells)
    net.run(4 * ms)
    assert list(spikes.i) == [2, 3] and list(spikes.steps()) == [21, 31]
    assert [list(it) for it in net.pairs(synapses)] == [[0, 1], [1, 2]]


def test_synapses_can_be_edited():
    net = nr.Network()
    cells = net.add(Leak, 3)
    synapses = net.connect(cells, cells, Kick("v"), nr.Connect.all_to_all().self_connections(False))
    synapses.w = lambda i, j: (10 * i + j) * mV
    net.prune(synapses, synapses.w > 0.005)
    net.add_synapses(synapses, nr.Connect.pairs([2], [2]))
    net.set_delay(synapses, "on_pre", "j*ms")
    assert list(synapses.w) == [0.001, 0.002, 0] and net.total_synapses() == 3
    assert list(net.delays(synapses)) == pytest.approx([0.001, 0.002, 0.002])


def test_tables_links_events_and_drive():
    Cell = nr.NeuronModel(
        "Cell",
        tables="signal(t) : amp",
        equations="I = signal(t) : amp\nseen : volt (linked)\nn : 1\nticks : 1",
        events={"tick": {"condition": "I > 1.5*nA", "statements": "ticks += 1"}},
    )
    net = nr.Network()
    others, cells = net.add(Leak, 2), net.add(Cell, 2)
    others.v = [1 * mV, 2 * mV]
    net.link(cells, "seen", others, "v", [1, 0])
    net.set_table(cells, "signal", nr.Table(1 * ms, np.array([1, 2]) * nA))
    assert list(cells.seen) == [0.002, 0.001]
    drive = net.drive(cells, "n", nr.PoissonDrive(3, 10_000 * Hz, 1))
    current = net.record_state(cells, Cell.I, nr.Sampling.every(1 * ms).of([1]))
    ticks = net.record_events(cells, "tick")
    net.run(1 * ms)
    net.set_drive(drive, nr.PoissonDrive(3, 0 * Hz, 1))
    net.run(1 * ms)
    assert list(current.trace(1)) == [1e-9, 2e-9] and list(cells.n) == [30, 30]
    assert list(ticks.counts()) == list(cells.ticks) == [10, 10]


def test_monitors_go_into_files_plots_and_other_packages(tmp_path):
    from matplotlib.figure import Figure

    net = nr.Network()
    source = net.add_spike_source(2, [1, 0, 1], np.array([1, 2, 3]) * ms)
    spikes, rate = net.record_spikes(source), net.record_rate(source)
    v = net.record_state(net.add(Leak, 2), "v")
    net.run(4 * ms)
    assert list(spikes.to_pandas().i) == [1, 0, 1] and v.to_pandas().shape == (40, 2)
    assert [len(it) for it in spikes.to_neo()] == [1, 2] and v.to_neo().shape == (40, 2)
    assert float(rate.to_neo().max()) == 5000 and spikes.mean_rate() == 375
    for monitor, points in ((spikes, 3), (rate, 40), (v, 40)):
        assert len(monitor.plot(Figure().subplots()).lines[0].get_xdata()) == points
    net.save(spikes, tmp_path / "spikes.csv")
    i, t = nr.io.DataFile(tmp_path / "spikes.csv").spikes(second)
    assert list(i) == [1, 0, 1] and t.value_in(ms) == pytest.approx([1, 2, 3])
    (tmp_path / "edges.csv").write_text("pre,post,w (mV)\n70,90,2\n")
    file = nr.io.DataFile(tmp_path / "edges.csv")
    assert list(file.values("w", 1000 * mV).si) == [0.002]
    assert [list(it) for it in file.edges_by_id([90, 70], [90, 70])] == [[1], [0]]


def test_brian2_quantities_keep_their_units():
    brian2 = pytest.importorskip("brian2")
    cells = nr.Network(dt=0.1 * brian2.ms).add(Leak, 2)
    cells.v = [1, 2] * brian2.mV
    assert list(cells.v) == [0.001, 0.002]
    with pytest.raises(nr.Error, match="volt"):
        cells.v = 1 * brian2.ms


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda net, cells: net.set(cells, "v", -0.06), "is in volt"),
        (lambda net, cells: net.set(cells, "v", np.ones(2) * mV), "has 2 values"),
        (lambda net, cells: net.set(cells, "v", np.ones((3, 1)) * mV), "flat list"),
        (lambda net, cells: net.set(cells, "v", lambda i: i), "should be in volt"),
        (lambda net, cells: net.set(cells, "u", 1), "`u`"),
        (lambda net, cells: net.set(cells, "gain", 1j), "real numbers"),
        (lambda net, cells: net.set(cells, "count", 0.5), "`count`"),
        (lambda net, cells: net.run(5), "expected a time"),
        (lambda net, cells: net.add(Leak, -1), "whole number"),
        (lambda net, cells: net.add(Kick, 1), "synapse model"),
        (lambda net, cells: cells[:4], "out of range"),
        (lambda net, cells: cells[[1, 1]], "chosen twice"),
        (lambda net, cells: nr.Network().record_spikes(cells), "another network"),
        (lambda net, cells: nr.Connect.pairs([0.5], [1]), "whole numbers"),
        (lambda net, cells: Leak(tau=1 * mV), "in second"),
        (lambda net, cells: net.restore_from("no such file"), "no such file"),
        (lambda net, cells: nr.NeuronModel("Bad", equations="dv/dt = -v : volt"), r"\^"),
        (lambda net, cells: nr.NeuronModel("Bad", treshold="True"), "treshold"),
    ],
)
def test_misuse_is_named(misuse, words):
    net = nr.Network()
    with pytest.raises(nr.Error, match=words):
        misuse(net, net.add(Leak, 3))
    net.run(1 * ms)


def test_parts_of_a_step_move_and_callbacks_run_within_it():
    saw = nr.NeuronModel("Saw", equations="x(t + dt) = x + 1 : 1", threshold="x > 2", reset="x = 0")
    net, seen = nr.Network(), []
    cells = net.add(saw, 1)
    trace = net.record_state(cells, "x")
    net.schedule(trace, "before_resets")
    look = (
        0.1 * ms,
        "end",
        0,
        lambda net: seen.append(len(net.latest_events(cells, this_step=True))),
    )
    report = net.run(0.4 * ms, every_at=[look], profile=True)
    assert net.time_of(report, nr.Part(cells).equations()) > 0
    net.set_active(nr.Part(cells).reset(), False)
    net.run(0.3 * ms)
    assert list(trace.trace(0)) == [1, 2, 3, 1, 2, 3, 4] and seen == [0, 0, 1, 0]
    with pytest.raises(nr.errors.InvalidInputError, match="no slot `late`"):
        net.schedule(trace, "late")


def test_clocks_records_and_synapses_onto_synapses_are_in_reach():
    saw = nr.NeuronModel(
        "Saw",
        equations="x(t + dt) = x + 1 : 1\nlaps : 1",
        threshold="x > 2",
        reset="x = 0",
        regularly=[{"every": "dt", "condition": "i == 1", "statements": "laps += 1"}],
    )
    net = nr.Network(dt=1 * ms)
    cells, source = net.add(saw, 2), net.add_spike_source(1, [], [])
    net.set_dt(cells, 2 * ms)
    net.set_periodic_spikes(source, [0], [1] * ms, 5 * ms)
    net.run_at(nr.Part(cells).regular(0), [3, 4] * ms)
    contact = nr.SynapseModel("Contact", equations="w : 1\nlaps : 1 (linked)")
    contacts = net.connect(cells, cells, contact, nr.Connect.one_to_one())
    net.link(contacts, "laps", cells, "laps", [1, 0])
    reward = nr.SynapseModel("Reward", post="w : 1", on_pre="w += 1")
    net.connect(source, net.as_neurons(contacts)[1:], reward, nr.Connect.all_to_all())
    peaks, counter = net.record_at_spikes(cells[1:], "x"), net.count_spikes(cells)
    net.run(12 * ms)
    assert net.dt_of(cells) == 0.002
    assert (list(contacts.w), list(contacts.laps)) == ([0, 3], [2, 0])
    assert (list(peaks.steps()), list(peaks.values())) == ([4, 10], [3, 3])
    assert list(counter.counts()) == [2, 2]
