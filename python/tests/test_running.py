"""Runs that are interrupted, called back, shared among threads or sent to other processes."""

import multiprocessing
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import neuron_runtime as nr
from neuron_runtime.errors import BusyError
from neuron_runtime.units import ms, second

Noisy = nr.NeuronModel(
    "Noisy", parameters="tau = 1*ms", equations="dx/dt = -x/tau + xi/sqrt(tau) : 1"
)
Link = nr.SynapseModel("Link", equations="w : 1")
INHERITED = []


def build(model=Noisy, threads=2):
    net = nr.Network(seed=3, threads=threads)
    return net, net.add(model, 300)


def test_ctrl_c_stops_a_run_that_can_then_go_on():
    net, cells = build()
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        net.run(1e6 * second)
    signal.signal(signal.SIGALRM, before)
    net.run(1 * ms)
    unbroken, expected = build(threads=1)
    unbroken.run(net.time * second)
    assert net.steps == unbroken.steps and np.array_equal(cells.x, expected.x)


def test_a_callback_has_the_network_and_no_other_thread_does(capsys):
    net, cells = build()

    def callback(net):
        with ThreadPoolExecutor() as pool, pytest.raises(BusyError):
            pool.submit(net.step).result()
        cells.x = net.steps
        return net.steps == 20

    report = net.run(5 * ms, every=[(1 * ms, callback)], progress=True, profile=True)
    assert report.stopped and report.profile[0][0] == "Noisy #0" and np.all(cells.x == 20)
    assert "40%" in capsys.readouterr().err


def test_only_true_from_a_callback_stops_a_run():
    net, _ = build()
    assert not net.run(2 * ms, every=[(1 * ms, nr.Network.store)]).stopped
    assert net.steps == 20


def test_an_exception_of_a_function_comes_back_as_itself():
    net, cells = build()
    with pytest.raises(ZeroDivisionError):
        net.run(5 * ms, every=[(1 * ms, lambda _: 1 / 0)])
    with pytest.raises(KeyError):
        net.connect(cells, cells, Link, nr.Connect.condition(lambda i, j: {}[0]))
    with pytest.raises(BusyError):
        cells.x = lambda i: net.steps
    net.run(1 * ms)
    assert (net.steps, net.total_synapses()) == (20, 0)


def go_on(model, checkpoint):
    net, cells = build(model)
    net.restore(checkpoint)
    net.run(1 * ms)
    return cells.x.copy()


@pytest.mark.filterwarnings("ignore:This process")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_models_and_checkpoints_go_to_other_processes(start):
    model = Noisy(tau=2 * ms)
    net, cells = build(model)
    net.run(1 * ms)
    with multiprocessing.get_context(start).Pool(1) as pool:
        found = pool.apply_async(go_on, (model, net.store())).get(120)
    net.run(1 * ms)
    assert np.array_equal(found, cells.x) and "tau" in repr(pickle.loads(pickle.dumps(model)))


def connect_all():
    net, cells = INHERITED
    # So many synapses are made on both threads.
    return len(net.connect(cells, cells, Link, nr.Connect.all_to_all()))


@pytest.mark.filterwarnings("ignore:This process")
def test_a_forked_child_starts_threads_of_its_own():
    INHERITED[:] = build()
    connect_all()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(connect_all).get(120) == 90_000
