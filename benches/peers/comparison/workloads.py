"""What is compared, and in which settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

OURS, BRIAN2, NEST = "neuron-runtime", "Brian2", "NEST"
THREADS = (1, 2)
PRECISIONS = ("f64", "f32")


@dataclass(frozen=True)
class Workload:
    """An example, at its full size."""

    name: str
    neurons: int
    duration_s: float
    peers: tuple[str, ...]
    rates_hz: tuple[tuple[float, float], ...]
    """For each population, the range of mean rates over seeds."""


def _within_a_tenth(*rates: float) -> tuple[tuple[float, float], ...]:
    return tuple((0.9 * rate, 1.1 * rate) for rate in rates)


# NEST runs the workloads for which it has the same neuron and the same method of integration.
MICROCIRCUIT = Workload(
    "microcircuit", 77_169, 1.0, (NEST,),
    _within_a_tenth(0.923, 3.007, 4.409, 5.887, 7.697, 8.663, 1.091, 7.871),
)  # fmt: skip
WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("cuba", 4000, 10.0, (BRIAN2, NEST), ((5.0, 6.3),)),
        Workload("coba", 4000, 10.0, (BRIAN2,), ((15.0, 20.0),)),
        Workload("cobahh", 4000, 1.0, (BRIAN2,), ((31.0, 42.0),)),
        Workload("brunel", 12_500, 1.0, (BRIAN2, NEST), ((34.0, 40.0),)),
        Workload("brunel_stdp", 12_500, 1.0, (BRIAN2,), ((34.0, 41.0),)),
        MICROCIRCUIT,
    )
}


@dataclass(frozen=True)
class Job:
    """One simulator on one workload in one setting."""

    simulator: str
    workload: str
    size: float
    """The number of neurons, or the microcircuit's scale."""
    duration_s: float
    threads: int
    precision: str
    avx2: bool = False
    constant_drive: bool = False

    @property
    def full_size(self) -> bool:
        """Whether the workload's known rates apply."""
        workload = WORKLOADS[self.workload]
        size = 1 if workload is MICROCIRCUIT else workload.neurons
        return (self.size, self.duration_s) == (size, workload.duration_s)

    @property
    def setting(self) -> str:
        """The threads and the precision, in words."""
        threads = "1 thread" if self.threads == 1 else f"{self.threads} threads"
        return f"{threads}, {self.precision}"

    @property
    def contender(self) -> str:
        """The simulator, with ours counted apart when it is held to AVX2."""
        return f"{self.simulator} (AVX2)" if self.avx2 else self.simulator

    def flags(self) -> list[str]:
        """The flags that our examples and the peers' scripts all take."""
        scaled = self.workload == MICROCIRCUIT.name
        flags = ["--scale", str(self.size)] if scaled else ["--neurons", str(int(self.size))]
        flags += ["--duration", str(self.duration_s), "--threads", str(self.threads)]
        flags += ["--constant-drive"] if self.constant_drive else []
        return [*flags, "--precision", self.precision]


def jobs(workload: Workload, size: float, duration_s: float, avx2: bool) -> Iterator[Job]:
    """Every setting of every simulator, with ours next to the peers' in time."""
    for threads, precision in product(THREADS, PRECISIONS):
        setting = (workload.name, size, duration_s, threads, precision)
        yield Job(OURS, *setting)
        if avx2:
            yield Job(OURS, *setting, avx2=True)
        if BRIAN2 in workload.peers:
            yield Job(BRIAN2, *setting)
        # NEST has no f32, and on one thread its microcircuit would double the whole comparison.
        too_slow = workload is MICROCIRCUIT and threads == 1
        if NEST in workload.peers and precision == "f64" and not too_slow:
            yield Job(NEST, *setting)
