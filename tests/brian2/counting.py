"""A plugin for pytest that runs Brian2's own tests on our device, and notes how each one ran."""

import gc
import json
import os
from collections import Counter
from collections.abc import Generator
from pathlib import Path
from typing import Any

import brian2
import pytest

import neuron_runtime.brian2

DEVICE = brian2.all_devices["neuron_runtime"]
# The templates of the code that Brian2 runs in each step.
PER_STEP = {
    *("stateupdate", "threshold", "reset", "synapses", "synapses_push_spikes", "summed_variable"),
    *("spikegenerator", "spikemonitor", "ratemonitor", "statemonitor", "spatialstateupdate"),
}

_seen: Counter[str] = Counter()
_reasons: list[str] = []
_outcomes: dict[str, dict[str, Any]] = {}


def pytest_configure(config: Any) -> None:
    """Gives Brian2's `conftest.py` its settings, and watches runs and code objects."""
    config.device, config.device_options = "neuron_runtime", {}
    config.fail_for_not_implemented = True
    wanted = {"codegen.target": "numpy", "logging.warn_for_unused_objects": False}
    config.brian_prefs = {name: value for name, value in wanted.items() if name in brian2.prefs}
    run_now, run_code = neuron_runtime.brian2.Device.run_now, brian2.BrianObject.run

    def watched_run(device: Any, net: Any, *arguments: Any) -> None:
        start = net.t_
        try:
            run_now(device, net, *arguments)
        finally:
            if net.t_ > start:
                _seen["runs"] += 1
                _reasons.extend([device.last_fallback] if device.last_fallback else [])

    def watched_code(each: Any) -> None:
        _seen["code"] += getattr(each, "template", None) in PER_STEP
        run_code(each)

    neuron_runtime.brian2.Device.run_now = watched_run  # type: ignore[assignment]
    brian2.BrianObject.run = watched_code


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: Any, call: Any) -> Generator[None, Any, Any]:
    """Notes a test's outcome, whether it advanced time, and why it fell back if it did."""
    report: Any = yield
    if call.when == "call":
        if _seen["code"] and not _reasons:
            _reasons.append("Brian2's code ran outside a fallback")
        _outcomes[f"{item.path.name}::{item.name}"] = {
            "outcome": report.outcome,
            "advances": _seen["runs"] > 0,
            "fallback": _reasons[0] if _reasons else None,
        }
    _seen.clear()
    _reasons.clear()
    return report


def pytest_sessionfinish() -> None:
    """Writes the outcomes to the file that `OUTCOMES` names."""
    Path(os.environ["OUTCOMES"]).write_text(json.dumps(_outcomes, indent=1))


def pytest_runtest_setup() -> None:
    """Hides all older objects from the collector, which Brian2 calls at every run."""
    gc.freeze()
