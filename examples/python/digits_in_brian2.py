"""The job of `examples/digits.rs` in Brian2 and matplotlib, to compare answers and length."""

import argparse
import gzip
from pathlib import Path
from typing import Any

import brian2 as b2
import matplotlib.pyplot as plt
import numpy as np
from brian2 import Hz, ms, mV

flags = argparse.ArgumentParser(description=__doc__)
flags.add_argument("--mnist", type=Path, help="the folder of MNIST's four files")
flags.add_argument("--images", type=int, default=1500, help="how many to learn from")
flags.add_argument("--out", type=Path, default=Path("target/results/digits"))
args = flags.parse_args()

Array = np.typing.NDArray[Any]
CELLS = 100
# Each digit in five rows of three bits.
FONT = [0o75557, 0o22222, 0o71747, 0o71317, 0o55711, 0o74717, 0o44757, 0o71122, 0o75757, 0o75711]


def images(name: str, numbers: range) -> tuple[Array, Array]:
    """The images and digits of one of MNIST's sets, or else drawn ones that no other set has."""
    if args.mnist:
        paths = [args.mnist / f"{name}-{kind}-ubyte" for kind in ("images-idx3", "labels-idx1")]
        pixels, labels = (
            it.read_bytes() if it.exists() else gzip.decompress(it.with_suffix(".gz").read_bytes())
            for it in paths
        )
        digits = np.frombuffer(labels[8:], "u1")[: len(numbers)]
        return np.frombuffer(pixels[16:], "u1").reshape(-1, 784)[: len(digits)], digits
    k, (y, x) = np.array(numbers)[:, None], np.mgrid[-14:14, -14:14].reshape(2, -1)
    right, down, slant = (np.sin(pace * k) for pace in (1.7, 2.3, 3.1))
    column, row = ((x + right + 0.2 * slant * y) / 4 + 1.5) // 1, ((y + down) / 4 + 2.5) // 1
    is_lit = np.take(FONT, k % 10) << (3 * row + column).astype(int) & 0o40000 > 0
    return 180.0 * (is_lit & (abs(column - 1) < 2) & (abs(row - 2) < 3)), k[:, 0] % 10


def group(**parameters: b2.Quantity) -> b2.NeuronGroup:
    """A population of cells."""
    return b2.NeuronGroup(
        CELLS,
        """dv/dt = (El - v - ge*v + gi*(-100*mV - v)) / tau : volt (unless refractory)
           dge/dt = -ge / ms : 1
           dgi/dt = -gi / (2*ms) : 1
           theta : volt""",
        threshold="v > Vt + theta",
        reset="v = Vr; theta += rise",
        refractory="pause",
        method="euler",
        namespace=parameters,
    )


def present(images: Array, learning: int) -> Array:
    """Shows the images to a new network, and gives the cells' spikes for each."""
    b2.defaultclock.dt = 0.5 * ms
    pixels, rise = b2.PoissonGroup(784, 0 * Hz), learning * 0.05 * mV
    cells = group(tau=100 * ms, pause=5 * ms, El=-65 * mV, Vt=-52 * mV, Vr=-65 * mV, rise=rise)
    rivals = group(tau=10 * ms, pause=2 * ms, El=-60 * mV, Vt=-40 * mV, Vr=-45 * mV, rise=0 * mV)
    own = b2.Synapses(cells, rivals, on_pre="ge_post += 10.4")
    own.connect(j="i")
    others = b2.Synapses(rivals, cells, on_pre="gi_post += 17")
    others.connect("i != j")
    inputs = b2.Synapses(
        pixels,
        cells,
        """w : 1
           dx/dt = -x / (20*ms) : 1 (event-driven)
           dy/dt = -y / (20*ms) : 1 (event-driven)
           dz/dt = -z / (40*ms) : 1 (event-driven)""",
        on_pre="ge += w; x = 1; w = clip(w - learning*0.0001*y, 0, 1)",
        on_post="w = clip(w + learning*0.01*x*z, 0, 1); y = 1; z = 1",
    )
    inputs.connect()
    inputs.w = "0.3*rand()"

    if not learning:
        inputs.w, cells.theta_ = np.load(args.out / "learnt.npz").values()
    counter, answers = b2.SpikeMonitor(cells, record=False), []
    net = b2.Network(pixels, cells, rivals, own, others, inputs, counter)
    for image in images:
        # An image that draws few spikes is shown again, brighter.
        for brightness in range(2, 10):
            for each in (cells, rivals):
                each.set_states({"v": each.namespace["El"], "ge": 0, "gi": 0})
            inputs.set_states({"x": 0, "y": 0, "z": 0})
            before, weights = counter.count[:].copy(), inputs.w[:].reshape(784, CELLS)
            inputs.w = (78 * weights / weights.sum(axis=0)).ravel()
            pixels.rates = image / 8 * Hz * brightness
            net.run(350 * ms, namespace={"learning": learning})
            if (counter.count - before).sum() >= 5:
                break
        answers.append(counter.count - before)
    if learning:
        args.out.mkdir(parents=True, exist_ok=True)
        np.savez(args.out / "learnt.npz", inputs.w[:], cells.theta_[:])
    plt.matshow(inputs.w[:].reshape(28, 28, 10, -1).transpose(2, 0, 3, 1).reshape(280, -1))
    plt.savefig(args.out / "receptive-fields.svg")
    return np.array(answers)


seen, digits = images("train", range(args.images))
unseen, truth = images("t10k", range(args.images, args.images * 4 // 3))
present(seen, learning=1)
answers = present(np.vstack([seen, unseen]), learning=0)
means = [answers[: len(seen)][digits == digit].mean(axis=0) for digit in range(10)]
votes = np.eye(10)[np.argmax(means, axis=0)]
guesses = (answers[len(seen) :] @ votes / votes.sum(axis=0).clip(1)).argmax(axis=1)
print(f"accuracy {np.mean(guesses == truth):.2f}")
