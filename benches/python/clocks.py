"""Times a few fast neurons beside many slow ones, against the two parts alone."""

import statistics
import time

import neuron_runtime as nr
from neuron_runtime.units import ms, second

ROUNDS = 7
# The neurons and the milliseconds of a step.
FAST, SLOW = (100, 0.01), (100_000, 0.1)

Cell = nr.NeuronModel(
    "Cell",
    equations="""dv/dt = (ge - (v + 49*mV))/(20*ms) : volt (unless refractory)
                 dge/dt = -ge/(5*ms) : volt""",
    initial="v = -60*mV + 10*mV*rand()",
    threshold="v > -50*mV",
    reset="v = -60*mV",
    refractory="5*ms",
)
Kick = nr.SynapseModel("Kick", post="ge : volt", on_pre="ge += 0.01*mV")


def seconds(*parts: tuple[int, float]) -> float:
    """The wall time of one simulated second, on one thread."""
    net = nr.Network(dt=min(dt for _, dt in parts) * ms, threads=1, kernels="compiled")
    for size, dt in parts:
        cells = net.add(Cell, size)
        net.set_dt(cells, dt * ms)
        net.connect(cells, cells, Kick, nr.Connect.in_degree(20))
    net.run(1 * ms)
    started = time.perf_counter()
    net.run(1 * second)
    return time.perf_counter() - started


def main() -> None:
    """Prints the medians."""
    rounds = [(seconds(FAST), seconds(SLOW), seconds(FAST, SLOW)) for _ in range(ROUNDS)]
    fast, slow, both = map(statistics.median, zip(*rounds, strict=True))
    ratio = statistics.median(both / (fast + slow) for fast, slow, both in rounds)
    print(f"fast {fast:.3f} s, slow {slow:.3f} s, both {both:.3f} s: {ratio:.2f} times their sum")


if __name__ == "__main__":
    main()
