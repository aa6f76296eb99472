"""Learns digits by STDP after Diehl and Cook (2015), as `examples/digits.rs`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

import neuron_runtime as nr
from neuron_runtime.units import Hz, ms, mV

flags = argparse.ArgumentParser(description=__doc__)
flags.add_argument("--mnist", type=Path, help="the folder of MNIST's four files")
flags.add_argument("--images", type=int, default=1500, help="how many to learn from")
flags.add_argument("--out", type=Path, default=Path("target/results/digits"))
args = flags.parse_args()

Array = np.typing.NDArray[Any]
CELLS = 100
# Each digit in five rows of three bits.
FONT = [0o75557, 0o22222, 0o71747, 0o71317, 0o55711, 0o74717, 0o44757, 0o71122, 0o75757, 0o75711]

Pixel = nr.NeuronModel("Pixel", equations="rate : Hz", threshold="rand() < rate*dt")
Cell = nr.NeuronModel(
    "Cell",
    parameters="tau = 100*ms; El = -65*mV; Vt = -52*mV; Vr = -65*mV; pause = 5*ms; rise = 0*mV",
    equations="""dv/dt = (El - v - ge*v + gi*(-100*mV - v)) / tau : volt (unless refractory)
                 dge/dt = -ge / ms : 1
                 dgi/dt = -gi / (2*ms) : 1
                 theta : volt""",
    initial="v = El",
    threshold="v > Vt + theta",
    reset="v = Vr; theta += rise",
    refractory="pause",
    method="euler",
)
Kick = nr.SynapseModel("Kick", post="g : 1", parameters="w = 17", on_pre="g += w")
Triplet = nr.SynapseModel(
    "Triplet",
    post="g : 1",
    parameters="learning = 1",
    equations="""w : 1
                 dx/dt = -x / (20*ms) : 1 (event-driven)
                 dy/dt = -y / (20*ms) : 1 (event-driven)
                 dz/dt = -z / (40*ms) : 1 (event-driven)""",
    initial="w = 0.3*rand()",
    on_pre="g += w; x = 1; w = clip(w - learning*0.0001*y, 0, 1)",
    on_post="w = clip(w + learning*0.01*x*z, 0, 1); y = 1; z = 1",
)


def images(name: str, numbers: range) -> tuple[Array, Array]:
    """The images and digits of one of MNIST's sets, or else drawn ones that no other set has."""
    if args.mnist:
        paths = [args.mnist / f"{name}-{kind}-ubyte" for kind in ("images-idx3", "labels-idx1")]
        pixels, labels = (nr.io.DataFile(it if it.exists() else f"{it}.gz") for it in paths)
        digits = labels.whole_numbers(0)[: len(numbers)]
        return np.array([pixels.row(row).si for row in range(len(digits))]), digits
    k, (y, x) = np.array(numbers)[:, None], np.mgrid[-14:14, -14:14].reshape(2, -1)
    right, down, slant = (np.sin(pace * k) for pace in (1.7, 2.3, 3.1))
    column, row = ((x + right + 0.2 * slant * y) / 4 + 1.5) // 1, ((y + down) / 4 + 2.5) // 1
    is_lit = np.take(FONT, k % 10) << (3 * row + column).astype(int) & 0o40000 > 0
    return 180.0 * (is_lit & (abs(column - 1) < 2) & (abs(row - 2) < 3)), k[:, 0] % 10


def present(images: Array, learning: int) -> Array:
    """Shows the images to a new network, and gives the cells' spikes for each."""
    net = nr.Network(dt=0.5 * ms, seed=1)
    pixels, cells = net.add(Pixel, 784), net.add(Cell(rise=learning * 0.05 * mV), CELLS)
    rivals = net.add(Cell(tau=10 * ms, pause=2 * ms, El=-60 * mV, Vt=-40 * mV, Vr=-45 * mV), CELLS)
    net.connect(cells, rivals, Kick(Cell.ge, w=10.4), nr.Connect.one_to_one())
    net.connect(rivals, cells, Kick(Cell.gi), nr.Connect.condition("i != j"))
    plastic = Triplet(Cell.ge, learning=learning)
    inputs = net.connect(pixels, cells, plastic, nr.Connect.all_to_all())

    learnt = {"weights": nr.Variables(inputs, "w"), "thresholds": nr.Variables(cells, "theta")}
    for name in learnt if not learning else ():
        net.load_variables(learnt[name], args.out / f"{name}.npz")
    fleeting = [nr.Variables(inputs, without="w"), nr.Variables(cells, without="theta")]
    counter, start, answers = net.count_spikes(cells), net.store(), []
    for image in images:
        # An image that draws few spikes is shown again, brighter.
        for brightness in range(2, 10):
            net.new_trial(start, [*fleeting, rivals])
            net.clear(counter)
            net.normalise(inputs, "w", "target", 78)
            pixels.rate = image / 8 * Hz * brightness
            net.run(350 * ms)
            if counter.counts().sum() >= 5:
                break
        answers.append(counter.counts())
    for name in learnt if learning else ():
        net.save_variables(learnt[name], args.out / f"{name}.npz")
    fields = nr.plot.receptive_fields(net.read_matrix(inputs, "w"), 28)
    fields.title("Receptive fields").save(args.out / "receptive-fields.svg")
    return np.array(answers)


seen, digits = images("train", range(args.images))
unseen, truth = images("t10k", range(args.images, args.images * 4 // 3))
present(seen, learning=1)
answers = present(np.vstack([seen, unseen]), learning=0)
means = [answers[: len(seen)][digits == digit].mean(axis=0) for digit in range(10)]
votes = np.eye(10)[np.argmax(means, axis=0)]
guesses = (answers[len(seen) :] @ votes / votes.sum(axis=0).clip(1)).argmax(axis=1)
print(f"accuracy {np.mean(guesses == truth):.2f}")
