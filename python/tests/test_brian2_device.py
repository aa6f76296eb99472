"""The Brian2 device, against Brian2's own loop. `tests/brian2` runs Brian2's own tests on it."""

import gc
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

b = pytest.importorskip("brian2")

from brian2 import Hz, ms, mV  # noqa: E402

import neuron_runtime.brian2  # noqa: E402
from neuron_runtime.brian2 import FallbackWarning  # noqa: E402


@pytest.fixture(autouse=True)
def device():
    b.prefs["codegen.target"] = "numpy"
    if "logging.warn_for_unused_objects" in b.prefs:  # new in Brian2 2.10
        b.prefs["logging.warn_for_unused_objects"] = False
    b.set_device("neuron_runtime", fallback=False)
    yield b.get_device()
    b.get_device().reinit()
    b.set_device("runtime")
    b.prefs["core.default_float_dtype"], b.defaultclock.dt = np.float64, 0.1 * ms


def assert_as_in_brian2(script, rtol=1e-9, **options):
    results = []
    for name, given in (("neuron_runtime", {"fallback": False, **options}), ("runtime", {})):
        b.set_device(name, **given)
        b.defaultclock.dt = 0.1 * ms
        b.seed(4)
        results.append([np.array(it, float) for it in script()])
    for ours, theirs in zip(*results, strict=True):
        assert np.any(theirs)
        np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=rtol * np.abs(theirs).max())


def plastic_network(size=80, **namespace):
    cells = b.NeuronGroup(
        size,
        """dv/dt = (drive + g - v)/tau : volt (unless refractory)
           dg/dt = -g/(5*ms) : volt
           drive : volt""",
        threshold="v > 10*mV",
        reset="v = 0*mV",
        refractory=2 * ms,
        method="euler",
        namespace={"tau": 5 * ms, **namespace},
        name="cells",
    )
    cells.drive, cells.v = "11*mV + 9*mV*rand()", "10*mV*rand()"
    synapses = b.Synapses(
        cells[10:],
        cells[5:],
        "w : volt\ndtag/dt = -tag/(10*ms) : 1 (event-driven)",
        on_pre="g_post += w; tag += 1",
        on_post="w += 0.01*mV*tag",
        name="synapses",
    )
    synapses.connect(p=0.1)
    synapses.w, synapses.delay = "0.3*mV*rand()", "3*ms*rand()"
    spikes = b.SpikeMonitor(cells[3:], name="spikes")
    trace = b.StateMonitor(cells, ["v", "lastspike"], [0, 7], when="end", name="trace")
    return b.Network(cells, synapses, spikes, trace, b.PopulationRateMonitor(cells, name="rate"))


def results(net):
    monitors = (
        net["spikes"].i,
        net["spikes"].t,
        net["spikes"].count,
        net["trace"].v,
        net["rate"].rate,
    )
    state = (net["synapses"].w, net["synapses"].lastupdate, net["cells"].g)
    # Brian2 frees a monitor's memory even while a view of it is left.
    return [np.array(it[:]) for it in (*monitors, *state)]


@pytest.mark.parametrize("threads", [1, 2])
def test_changes_between_runs_are_followed(threads):
    def script():
        net = plastic_network()
        cells, synapses = net["cells"], net["synapses"]
        net.run(10 * ms)
        net.store()
        net.run(3 * ms)
        net.restore()
        cells.namespace["tau"], cells.drive[:20] = 4 * ms, 30 * mV
        net.run(5 * ms)
        synapses.delay, synapses.active = 1 * ms, False
        net.run(2 * ms)
        synapses.active = True
        synapses.connect(i=[0, 0], j=[1, 1])
        net.run(5 * ms)
        b.defaultclock.dt = 0.05 * ms
        net.run(5 * ms)
        return results(net)

    assert_as_in_brian2(script, threads=threads)


def test_single_precision_runs_in_f32(device):
    def script():
        net = plastic_network(20)
        net.run(6 * ms)
        return np.array(net["trace"].v), net["cells"].g[:]

    b.prefs["core.default_float_dtype"] = np.float32
    assert_as_in_brian2(script, rtol=1e-4)


def test_a_callback_sees_and_changes_the_middle_of_a_step():
    def script():
        net, seen = plastic_network(), []
        cells = net["cells"]

        def look(t):
            seen.append(
                [t / ms, cells.v[:].max() / mV, len(cells.spikes), net["spikes"].num_spikes]
            )
            cells.drive[0] += 1 * mV
            net["synapses"].w[0] = 0.1 * mV
            if t > 8 * ms:
                net.stop()

        net.add(b.NetworkOperation(look, dt=0.3 * ms, when="before_resets"))
        net.run(20 * ms)
        return [seen, net.t / ms, *results(net)]

    assert_as_in_brian2(script)


def test_views_that_the_script_holds_stay_current():
    def script():
        net = plastic_network()
        early, weights = net["cells"].v[:], net["synapses"].variables["w"].get_value()
        net.run(5 * ms)
        late = net["cells"].g[:]
        early[:5], weights[:50], late[:] = 1 * mV, 1e-3, 1 * mV
        net.run(5 * ms)
        return early, weights.copy(), late

    assert_as_in_brian2(script)


def test_objects_run_in_the_order_of_their_names():
    def script():
        source, target = (
            b.SpikeGeneratorGroup(1, [0], [0] * ms, period=0.2 * ms),
            b.NeuronGroup(1, "x : 1"),
        )
        doubling = b.Synapses(source, target, on_pre="x *= 2", name="b")
        adding = b.Synapses(source, target, on_pre="x += 1", name="a")
        doubling.connect()
        adding.connect()
        b.Network(source, target, doubling, adding).run(1 * ms)
        return [target.x[:]]

    assert_as_in_brian2(script)


def test_methods_are_chosen_as_in_brian2_and_unknown_ones_run():
    def script():
        ralston = b.ExplicitStateUpdater(
            "k = dt*f(x, t)\nq = dt*f(x + 2*k/3, t)\nx_new = x + (k + 3*q)/4"
        )
        names = {"drive": b.TimedArray([1, 3, 2] * mV, 1 * ms)}
        groups = [
            b.NeuronGroup(1, "dv/dt = (w - v)/ms : volt\ndw/dt = (mV - 9*v)/ms : volt"),
            b.NeuronGroup(1, "dv/dt = (drive(t) - v)/ms : volt"),
            b.NeuronGroup(1, "dv/dt = (drive(t) - v**2/mV)/ms : volt", method=ralston),
        ]
        b.Network(groups).run(3 * ms, namespace=names)
        return [it.v[:] for it in groups]

    assert_as_in_brian2(script)


def test_spikes_in_flight_pass_through_a_fallback():
    @b.check_units(x=1, result=1)
    def twice(x):
        return 2 * x

    def script():
        net = plastic_network(twice=twice)
        extra = net["cells"].run_regularly("g += twice(0.001)*mV")
        with warnings.catch_warnings(action="ignore"):
            for extra.active in (False, True, False):
                net.run(6 * ms)
        return results(net)

    assert_as_in_brian2(script, fallback=True)


def needing_python():
    twice = b.check_units(x=1, result=1)(lambda x: 2 * x)
    group = b.NeuronGroup(1, "dv/dt = twice(1)/ms : 1", namespace={"twice": twice}, name="odd")
    return b.Network(group)


def test_a_fallback_warns_once_with_the_object_and_the_feature():
    b.set_device("neuron_runtime")
    net = needing_python()
    with pytest.warns(FallbackWarning, match="the function `twice`.*`odd_stateupdater`") as caught:
        net.run(1 * ms)
        net.run(1 * ms)
    assert [it.category for it in caught].count(FallbackWarning) == 1
    assert net["odd"].v[0] == pytest.approx(4)


def test_without_fallback_a_lack_and_a_mistake_raise_different_errors():
    with pytest.raises(NotImplementedError, match="twice"):
        needing_python().run(1 * ms)
    with pytest.raises(b.BrianObjectException) as raised:
        b.Network(b.NeuronGroup(1, "dv/dt = -v : volt")).run(1 * ms)
    assert isinstance(raised.value.__cause__, b.DimensionMismatchError)
    with pytest.raises(TypeError, match="no option"):
        b.set_device("neuron_runtime", thread=2)


def test_noise_follows_the_seed_however_the_run_is_cut():
    def trial(*durations, seed=1):
        b.seed(seed)
        group.v = 0
        for duration in durations:
            net.run(duration)
        return group.v[:].copy()

    group = b.NeuronGroup(2000, "dv/dt = xi/sqrt(ms) : 1", method="euler")
    net = b.Network(group, b.PoissonInput(group, "v", 10, 100 * Hz, "1 + 0*i"))
    whole = trial(4 * ms)
    assert whole.mean() == pytest.approx(4, abs=0.3) and whole.var() == pytest.approx(8, rel=0.15)
    assert np.array_equal(whole, trial(1 * ms, 3 * ms))
    assert not np.array_equal(whole, trial(4 * ms, seed=2))


def test_the_noise_of_statements_does_not_depend_on_other_clocks():
    def trial(dt):
        b.seed(1)
        group = b.NeuronGroup(20, "dv/dt = -v/ms : 1\ntotal : 1", dt=dt)
        group.run_regularly("total += rand()", dt=1 * ms)
        b.Network(group).run(5 * ms)
        return group.total[:].copy()

    usual = trial(0.1 * ms)
    assert len(set(usual)) == 20
    for dt in (1 * ms, 0.1 * ms / 3, 0.1 * ms / 512):
        assert np.array_equal(trial(dt), usual)


@pytest.mark.parametrize("factor", [0.5, 2, 3])
def test_spikes_in_flight_all_arrive_after_a_change_of_dt(factor):
    source = b.SpikeGeneratorGroup(1, [0], [0 * ms])
    targets = b.NeuronGroup(20, "arrival : second\nn : 1")
    synapses = b.Synapses(source, targets, on_pre="arrival = t; n += 1")
    synapses.connect()
    synapses.delay = delays = (6 + np.arange(20)) * 0.1 * ms
    net = b.Network(source, targets, synapses)
    net.run(0.6 * ms)
    b.defaultclock.dt = factor * 0.1 * ms
    net.run(3 * ms)
    assert np.all(targets.n[:] == 1)
    assert np.all(abs(targets.arrival[:] - delays) <= 0.501 * b.defaultclock.dt)


def test_the_engine_is_kept_and_synapses_are_held_once(device):
    group = b.NeuronGroup(300, "v : 1", threshold="i == 0", reset="", namespace={"gain": 1.0})
    synapses = b.Synapses(group, group, "w : 1", on_pre="v += gain*w", namespace=group.namespace)
    synapses.connect()
    synapses.w = "j"
    net = b.Network(group, synapses)
    gc.collect()
    net.run(0.1 * ms)
    engine = device._engines[net][0]
    held = {key.name: len(it) for key, it in device.arrays.items() if key.owner.id == synapses.id}
    assert [held[name] for name in ("w", "_synaptic_pre", "_synaptic_post")] == [0, 0, 0]
    assert np.array_equal(synapses.w[:], synapses.j[:])
    group.namespace["gain"] = 2.0
    net.run(0.1 * ms)
    assert device._engines[net][0] is engine and np.array_equal(group.v[:], 3 * np.arange(300))


def test_a_run_reports_and_profiles():
    net, parts = plastic_network(), []
    net.run(5 * ms, report=lambda *given: parts.append(given[1]), profile=True)
    times = dict(net.profiling_info)
    assert (
        parts == [0, 1] and times["cells_stateupdater"] > 0 * ms and times["synapses_pre"] > 0 * ms
    )


STANDALONE = """
from brian2 import *
set_device("cpp_standalone", build_on_run=False, directory=None)
G = NeuronGroup(2, "dv/dt = (drive(t) - v)/tau : 1\\ntau : second\\njitter : 1")
drive = TimedArray([0.0], 1*ms)
G.tau = 10*ms
G[:1].jitter = "rand()"
device.apply_run_args()
G.v = "tau/ms"
M = StateMonitor(G, "v", 0)
run(1*ms)
G.v = "2*v"
run(1*ms)
device.build(run=False)
starts = set()
for tau, level in ((None, 0), (5, 0), (2, 1), (None, 0)):
    device.run(run_args=tau and {G.tau: tau*ms, drive: [level]})
    tau, starts = tau or 10, starts | {G.jitter[0]}
    first = level + (tau - level)*exp(-1/tau)
    assert abs(G.v[1] - (level + (2*first - level)*exp(-1/tau))) < 1e-12 and len(M.t) == 20
assert len(starts) == 4
print(type(get_device()).__module__)
"""


def test_a_standalone_script_is_repeated_with_its_arguments(tmp_path):
    (tmp_path / "script.py").write_text(STANDALONE)
    command = [sys.executable, "-m", "neuron_runtime", "--no-fallback", "script.py"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert printed.strip() == neuron_runtime.brian2.Device.__module__


def test_a_second_name_of_a_variable_reads_the_value_from_before():
    source = b.SpikeGeneratorGroup(1, [0], [0] * ms)
    cell = b.NeuronGroup(1, "x : 1")
    cell.x = 3
    synapse = b.Synapses(source, cell, "w : 1", on_pre="x += 10; w = x_post")
    synapse.connect()
    b.Network(source, cell, synapse).run(0.2 * ms)
    # As Brian2's compiled targets give.
    assert (synapse.w[0], cell.x[0]) == (3, 13)


def test_a_built_device_pickles_with_its_network():
    b.set_device("neuron_runtime", build_on_run=False, fallback=False)
    source = b.SpikeGeneratorGroup(1, [0, 0], [0, 1] * ms)
    cell = b.NeuronGroup(1, "x : 1\ngain : 1", name="cell")
    synapse = b.Synapses(source, cell, "w : 1", on_pre="x += gain*w", delay=0.5 * ms)
    synapse.connect()
    synapse.w = "2 + i"
    network = b.Network(source, cell, synapse)
    network.run(2 * ms)
    b.get_device().build(run=False)

    network, copy = pickle.loads(pickle.dumps((network, b.get_device())))
    b.set_device(copy, build_on_run=False, fallback=False)
    copy.run(run_args={network["cell"].gain: 5})
    assert network["cell"].x[0] == 20


def test_a_gsl_method_meets_its_bound_and_counts_its_steps():
    options = {"absolute_error_per_variable": {"v": 1e-6 * mV}, "save_step_count": True}
    equations = "dv/dt = (mV - v)/tau : volt\ntau : second"
    cells = b.NeuronGroup(2, equations, method="gsl_rk2", method_options=options)
    cells.tau = [0.02, 50] * ms
    b.Network(cells).run(0.1 * ms)
    np.testing.assert_allclose(cells.v / mV, 1 - np.exp([-5, -0.002]), atol=1e-5)
    assert cells._step_count[0] > 5
    assert cells._step_count[1] == 1


@pytest.mark.parametrize("is_seeded", [True, False])
def test_a_repeated_run_has_the_same_synapses_only_with_a_seed(is_seeded):
    b.set_device("neuron_runtime", build_on_run=False, fallback=False)
    b.seed(1 if is_seeded else None)
    cells = b.NeuronGroup(700, "v : 1\ngot : 1", threshold="v > 0.5", reset="v = 0")
    synapses = b.Synapses(cells[100:], cells, on_pre="got += 1", delay=0.2 * ms)
    synapses.connect("i != j", p=0.5)
    cells.v = "rand()"
    spikes = b.SpikeMonitor(cells)
    b.Network(cells, synapses, spikes).run(1 * ms)
    b.get_device().build(run=False)
    results = []
    for _ in range(3):
        b.get_device().run()
        fired = np.isin(synapses.i[:] + 100, spikes.i[:])
        assert np.array_equal(cells.got[:], np.bincount(synapses.j[:][fired], minlength=700))
        results.append(cells.got[:].tolist())
    assert (results[0] == results[1] == results[2]) == is_seeded
