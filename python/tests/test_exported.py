"""The models of a Rust crate, through the example in `neuron-python/export`."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import neuron_runtime as nr
from neuron_runtime.stepping import Neuron
from neuron_runtime.units import ms

cortex = pytest.importorskip("cortex", reason="the example is not installed")

LIF = nr.NeuronModel(
    "Lif",
    parameters="tau = 10*ms; gain = 3",
    tables="stimulus(t) : 1",
    equations="dv/dt = (gain/(1 + gain)*stimulus(t) + v/(1 + abs(v)) - v)/tau : 1",
    threshold="v > 1",
    reset="v = 0",
    method="euler",
)
KICK = nr.SynapseModel("Kick", post="v : 1", parameters="w = 0.1", on_pre="v += w")
FITZHUGH = nr.NeuronModel(
    "FitzHughNagumo",
    parameters="tau = 1*ms; a = 0.7; b = 0.8; drive = 0.5",
    equations="dv/dt = (v - v**3/3 - w + drive)/tau : 1\ndw/dt = 0.08*(v + a - b*w)/tau : 1",
)


def network(lif, kick):
    net = nr.Network(seed=2)
    cells = net.add(lif(gain=4), 100)
    cells.v = "rand()"
    net.set_table(cells, "stimulus", nr.Table(10 * ms, [2.0, 0.0, 3.0]))
    net.connect(cells[:50], cells, kick(w=0.02), nr.Connect.probability(0.1))
    spikes = net.record_spikes(cells)
    net.run(30 * ms)
    return net.kernels(cells), spikes.steps(), cells.v


def test_rust_functions_tables_and_synapses_run_in_a_network():
    kernels, steps, v = network(cortex.Lif, cortex.Kick)
    _, expected_steps, expected_v = network(LIF, KICK)
    assert kernels == "compiled" and len(steps) > 100
    np.testing.assert_array_equal(steps, expected_steps)
    np.testing.assert_allclose(v, expected_v, rtol=1e-9)


@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize("method", ["rk4", "euler"])
def test_each_precision_and_method_gives_the_bits_of_the_same_text(precision, method):
    exported = pickle.loads(pickle.dumps(cortex.FitzHughNagumo(a=0.6).with_method(method)))
    found = []
    for model in (exported, FITZHUGH(a=0.6).with_method(method)):
        net = nr.Network(precision=precision)
        cell, by_hand = net.add(model, 1), Neuron(model, precision)
        net.run(5 * ms)
        by_hand.steps(0.1 * ms, 50)
        found += [cell.v[0], by_hand.get("v")]
    assert found == [found[0]] * 4 and found[0] > 1


def test_a_method_that_was_not_exported_is_refused():
    with pytest.raises(nr.errors.InvalidInputError, match="has the methods"):
        cortex.FitzHughNagumo.with_method("rk2")


def test_the_stubs_of_the_example_are_current_and_catch_a_wrong_parameter(tmp_path):
    kept = Path(__file__).parents[2] / "neuron-python/export/example/cortex.pyi"
    written = subprocess.check_output([sys.executable, "-m", "neuron_runtime.models", "cortex"])
    assert written.decode() == kept.read_text()
    (tmp_path / "cortex.pyi").write_bytes(written)
    (tmp_path / "use.py").write_text("import cortex\ncortex.Lif(gain=1).v\ncortex.Lif(gian=1)\n")
    command = [sys.executable, "-m", "mypy", "use.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "use.py:3" in report.stdout and "Found 1 error" in report.stdout
