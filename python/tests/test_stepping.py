"""Library models that are stepped by hand."""

import pytest

import neuron_runtime as nr
from neuron_runtime.models import Electrical, HodgkinHuxley, LifCurrent
from neuron_runtime.stepping import Circuit, Neuron, Synapse
from neuron_runtime.units import ms, nA, uS


def test_a_leaky_neuron_charges_as_its_equation_says():
    cell = Neuron(LifCurrent)
    for _ in range(200):
        cell.add_input("I_syn", 0.05 * nA)
        assert not cell.step(0.1 * ms)
    assert cell.get("v") == pytest.approx(-0.06 + 0.005 * (1 - 1 / 2.718281828459045), rel=1e-12)
    assert cell.time == pytest.approx(0.02)


@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize("method", ["euler", "rk4"])
def test_a_pair_by_hand_has_the_bits_of_a_network(precision, method):
    model, gap = HodgkinHuxley.with_method(method), Electrical(g=1 * uS)
    net = nr.Network(dt=0.01 * ms, precision=precision)
    cells = net.add(model, 2)
    cells[0].I_ext = 20 * nA
    net.connect(cells[0], cells[1], gap, nr.Connect.one_to_one())
    net.run(3 * ms)

    pair = [Neuron(model, precision), Neuron(model, precision)]
    pair[0].set("I_ext", 20 * nA)
    synapse = Synapse(gap, *pair)
    synapse.step(0.01 * ms)
    synapse.steps(0.01 * ms, 199)
    Circuit([synapse]).steps(0.01 * ms, 100)
    assert [it.get("v") for it in pair] == list(cells.v) and cells.v[1] > -0.06


def test_what_cannot_be_stepped_is_refused():
    cell = Neuron(HodgkinHuxley)
    with pytest.raises(nr.Error, match="itself"):
        Synapse(Electrical, cell, cell)
    with pytest.raises(nr.Error, match="rk4"):
        HodgkinHuxley.with_method("exact")
    with pytest.raises(nr.Error, match="in amp"):
        cell.add_input("I_syn", 1)
