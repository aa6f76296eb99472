"""Tests of the adapter itself, on cases whose answers can be worked out by hand."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from adapter.case import Result
from adapter.command import run_cases
from random_models.verdict import differences


def _case(group: dict[str, object], states: dict[str, list[str]], **more: object) -> str:
    record = {"every": 2, "states": states}
    groups = [{"name": "case", "n": 3, **group}]
    return json.dumps({"dt": 1e-3, "steps": 3, "groups": groups, "record": record, **more})


AWKWARD_NAMES: dict[str, object] = {
    "equations": 'dnew/dt = (type + new_)/ms : 1  # "quoted" \\ τ\ntype : 1 (shared)',
    "parameters": {"new_": "1"},
    "method": "euler",
    "initial": {"type": 2, "new": [0, 10, 20]},
}
SLICED_SOURCE = {
    "sources": [{"name": "In", "n": 3, "indices": [0, 2], "steps": [0, 0]}],
    "synapses": [
        {
            "name": "S",
            "pre": "In",
            "post": "case",
            "ports": {"pre": {}, "post": {"k": "1"}},
            "on_pre": "k += 1 + int(t > 0.5*ms)",
            "pre_range": [1, 3],
            "post_range": [1, 3],
            "i": [1, 0, 1],
            "j": [1, 0, 1],
            "initial": {"delay": [0, 0, 1e-3]},
        }
    ],
}
PREFIXED_TABLE: dict[str, object] = {
    "equations": "x = ramp(t)/(amp/meter**2) : 1",
    "tables": {"ramp": {"unit": "mA/cm**2", "dt": 2e-3, "values": [1, 2]}},
}
CASES = {
    "table": _case(PREFIXED_TABLE, {"case": ["x"]}),
    "names": _case(AWKWARD_NAMES, {"case": ["new"]}),
    "slices": _case({"equations": "k : integer"}, {"case": ["k"], "S": ["k"]}, **SLICED_SOURCE),
    "misspelt": _case({"equations": "dv/dt = -v/tua : 1"}, {"case": ["v"]}),
    "wrong_unit": _case({"equations": "dv/dt = -v : volt", "initial": {"v": 1}}, {"case": ["v"]}),
    "wrong_length": _case({"equations": "v : 1", "initial": {"v": [1, 2]}}, {}),
    "truncated": '{"dt": ',
}


class AdapterTest(unittest.TestCase):
    """Good and bad cases go through the adapter together."""

    models = "macros"
    results: dict[str, Result]

    @classmethod
    def setUpClass(cls) -> None:
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        for name, text in CASES.items():
            (folder / f"{name}.json").write_text(text)
        run_cases(folder, folder / "out", threads=2, models=cls.models)
        cls.results = {n: json.loads((folder / f"out/{n}.json").read_bytes()) for n in CASES}

    def _assert_states(self, name: str, states: dict[str, dict[str, list[list[float]]]]) -> None:
        self.assertEqual(
            list(differences({"spikes": {}, "states": states}, self.results[name])), []
        )

    def test_a_table_is_scaled_by_its_unit(self) -> None:
        samples = self.results["table"]["states"]["case"]["x"]
        self.assertEqual([round(sample[0], 9) for sample in samples], [10, 20])

    def test_names_and_strings_that_are_awkward_in_rust(self) -> None:
        self._assert_states("names", {"case": {"new": [[0, 10, 20], [6, 16, 26]]}})

    def test_slices_delays_and_a_neurons_variable_seen_from_its_synapses(self) -> None:
        expected: dict[str, dict[str, list[list[float]]]] = {
            "case": {"k": [[0, 0, 0], [0, 0, 3]]},
            "S": {"k": [[0, 0, 0], [3, 0, 3]]},
        }
        self._assert_states("slices", expected)

    def test_a_refused_case_gets_its_own_message_and_no_other(self) -> None:
        misspelt, wrong_unit = (self.results[name]["error"] for name in ("misspelt", "wrong_unit"))
        self.assertIn("tua", misspelt)
        self.assertNotIn("volt", misspelt)
        self.assertIn("volt/second", wrong_unit)
        self.assertNotIn("tua", wrong_unit)
        self.assertNotIn("panicked", misspelt + wrong_unit)

    def test_errors_before_and_after_compiling_are_results_too(self) -> None:
        self.assertIn("malformed", self.results["truncated"]["error"])
        self.assertRegex(self.results["wrong_length"]["error"], r"\b2\b.*\b3\b|\b3\b.*\b2\b")

    def test_the_comparison_notices_small_differences(self) -> None:
        def result(value: float, step: int) -> Result:
            return {"spikes": {"G": {"i": [0], "step": [step]}}, "states": {"G": {"v": [[value]]}}}

        self.assertEqual(list(differences(result(1, 5), result(1 + 1e-10, 5))), [])
        self.assertEqual(len(list(differences(result(1, 5), result(1 + 1e-8, 6)))), 2)


class TextAdapterTest(AdapterTest):
    """The same cases, with models that are made from text."""

    models = "text"


class CommandTest(unittest.TestCase):
    """Both commands refuse a setting that they do not know."""

    def test_an_unknown_way_of_making_models_is_refused(self) -> None:
        folder = self.enterContext(tempfile.TemporaryDirectory())
        for script, *arguments in (["run", folder, f"{folder}/out"], ["compare"]):
            command = [sys.executable, str(Path(__file__).with_name(script)), *arguments]
            environment = {**os.environ, "MODELS": "txet"}
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
            self.assertEqual(done.returncode, 2)
            self.assertIn("MODELS must be macros or text, but is 'txet'", done.stderr)
