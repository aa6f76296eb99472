"""Times the microcircuit here and in NEST, with Poisson input and with its mean as a current."""

from collections.abc import Iterator
from contextlib import ExitStack

from ..report import figure
from ..simulators import RunError, Simulators
from ..turns import in_turns
from ..workloads import MICROCIRCUIT, NEST, OURS, Job

THREADS = 2
SETTINGS = ((NEST, "f64"), (OURS, "f64"), (OURS, "f32"))


def _rows(simulators: Simulators, scale: float, is_constant: bool) -> Iterator[str]:
    size = (MICROCIRCUIT.name, scale, MICROCIRCUIT.duration_s, THREADS)
    jobs = [Job(name, *size, precision, constant_drive=is_constant) for name, precision in SETTINGS]
    with ExitStack() as stack:
        outcomes = in_turns({job: stack.enter_context(simulators.runner(job)) for job in jobs}, 1)
    peer = None
    for job, outcome in outcomes.items():
        if isinstance(outcome, RunError):
            raise outcome
        peer = peer or outcome
        apart = max(abs(a / b - 1) for a, b in zip(outcome.rates_hz, peer.rates_hz, strict=True))
        cells = ["constant" if is_constant else "Poisson", f"{job.simulator}, {job.precision}"]
        cells += [figure(outcome.run_s), figure(THREADS * outcome.run_s)]
        against = [figure(peer.run_s / outcome.run_s, 2), f"{apart:.0%}"]
        yield f"| {' | '.join(cells + (['', ''] if outcome is peer else against))} |"


def table(simulators: Simulators, scale: float) -> Iterator[str]:
    """The lines of a Markdown table, for one simulated second."""
    yield "| Drive | Simulator | Seconds | Core-seconds | Times as fast | Rates differ by at most |"
    yield "|---|---|--:|--:|--:|--:|"
    for is_constant in (True, False):
        yield from _rows(simulators, scale, is_constant)
