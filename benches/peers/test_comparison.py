"""Tests of the bookkeeping of the comparison, on made-up measurements."""

import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from comparison import chart, report
from comparison.peer import Measurement
from comparison.results import Results
from comparison.simulators import RunError
from comparison.turns import in_turns
from comparison.workloads import BRIAN2, OURS, Job


class ComparisonTest(unittest.TestCase):
    """Each test starts with our `cuba` at 0.2 s on one thread and 0.1 s on two."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.results = Results(self.folder / "results.json")
        self._add(OURS, threads=1, run_s=0.2)
        self._add(OURS, threads=2, run_s=0.1)

    def _add(
        self, simulator: str, threads: int, run_s: float, rate: float = 5.6, synapses: int = 320_000
    ) -> None:
        job = Job(simulator, "cuba", 4000, 10.0, threads, "f64")
        self.results.add(job, Measurement("1.0", 4000, synapses, [rate], run_s, 0.01, 10**7))

    def test_best_against_best_takes_each_sides_own_setting(self) -> None:
        self._add(BRIAN2, threads=1, run_s=0.9)
        self._add(BRIAN2, threads=2, run_s=2.0)
        text = report.markdown(self.results, "a machine", "chart.svg")
        self.assertIn("| Brian2, 1 thread, f64 | 4.5 |", text)
        self.assertIn("| Brian2, best against best | 9.0 |", text)
        self.assertEqual(list(self.results.disagreements()), [])

    def test_runs_take_turns_and_the_median_counts(self) -> None:
        order: list[str] = []
        times = iter([0.9, 0.1, 0.3])

        def steady() -> Measurement:
            order.append("steady")
            return Measurement("1.0", 1, 1, [1.0], next(times), 0.01, 1)

        def failing() -> Measurement:
            order.append("failing")
            raise RunError

        outcomes = in_turns({"steady": steady, "failing": failing}, rounds=3)
        self.assertEqual(order, ["steady", "failing", "steady", "steady"])
        self.assertEqual(outcomes["steady"], Measurement("1.0", 1, 1, [1.0], 0.3, 0.01, 1))
        self.assertIsInstance(outcomes["failing"], RunError)

    def test_another_network_is_noticed(self) -> None:
        self._add(BRIAN2, threads=1, run_s=0.9, rate=8.0, synapses=160_000)
        self.assertEqual(
            [fault.partition(": ")[2] for fault in self.results.disagreements()],
            [
                "8 Hz is outside 5 to 6.3 Hz",
                "160000 synapses against our 320000",
                "8 Hz against our 5.6 Hz",
            ],
        )

    def test_results_outlive_the_process(self) -> None:
        self.results.discard(lambda job: job.threads == 2)
        kept = [(job.threads, run.run_s) for job, run in Results(self.folder / "results.json")]
        self.assertEqual(kept, [(1, 0.2)])

    def test_bars_are_as_long_as_the_times(self) -> None:
        bars = ElementTree.fromstring(chart.svg(self.results)).findall("{*}rect[@x]")
        self.assertEqual([bar.get("width") for bar in bars], ["200.0", "400.0"])

    def test_only_the_marked_part_of_a_page_changes(self) -> None:
        page = self.folder / "page.md"
        page.write_text(f"before\n{report.BEGIN}\nold\n{report.END}\nafter\n")
        report.insert(page, "new")
        self.assertEqual(page.read_text(), f"before\n{report.BEGIN}\nnew\n{report.END}\nafter\n")

    def test_a_page_with_one_marker_is_left_alone(self) -> None:
        page = self.folder / "page.md"
        page.write_text(f"{report.BEGIN}\nprose\n")
        with self.assertRaisesRegex(ValueError, "must have"):
            report.insert(page, "new")
        self.assertEqual(page.read_text(), f"{report.BEGIN}\nprose\n")
