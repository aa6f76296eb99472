"""Runs the tests that ship with Brian2 on our device, and holds them to `exceptions.toml`.

A test counts as run on our engine if it advanced time, passed, and ran none of Brian2's per-step
code. Any other that advances time or fails must be listed, and none may be listed without need.
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import brian2

HERE = Path(__file__).resolve().parent
# These take minutes, are for another device, or need the GNU Scientific Library.
MARKS = "not long and not standalone_only and not gsl"
# These modules run no network, and so never reach the device.
WITHOUT_RUNS = (
    "codegen codestrings equations logger memory morphology namespaces preferences spikequeue "
    "statements units utils variables"
)
# These spend minutes in Brian2's own loop. `--all` runs them, and those modules too.
SLOW = "not (test_network_different_clocks or test_rallpack2)"


def run_tests() -> dict[str, dict[str, Any]]:
    """The outcome of each test, as `counting.py` notes it."""
    package = Path(brian2.__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        outcomes = Path(folder, "outcomes.json")
        paths = os.pathsep.join(filter(None, [str(HERE), os.environ.get("PYTHONPATH")]))
        options = ["-p", "counting", "-p", "no:cacheprovider", f"--confcutdir={package}"]
        shown = ["--quiet", "--tb=line", "--disable-warnings", "--show-capture=no", "--durations=5"]
        if "--all" not in sys.argv:
            ignored = (package / "tests" / f"test_{name}.py" for name in WITHOUT_RUNS.split())
            options += ["-k", SLOW, *(f"--ignore={path}" for path in ignored)]
        subprocess.run(
            [sys.executable, "-m", "pytest", package / "tests", "-m", MARKS, *options, *shown],
            cwd=folder,
            env={**os.environ, "OUTCOMES": str(outcomes), "PYTHONPATH": paths},
            check=False,
        )
        return dict(json.loads(outcomes.read_text()))


def main() -> int:
    """Returns 0 if the list is true."""
    outcomes, known = run_tests(), tomllib.loads((HERE / "exceptions.toml").read_text())
    passed = {name: it for name, it in outcomes.items() if it["outcome"] == "passed"}
    found = {
        "fails": {name for name, it in outcomes.items() if it["outcome"] == "failed"},
        "falls_back": {name for name, it in passed.items() if it["advances"] and it["fallback"]},
    }
    faults = []
    for kind, names in found.items():
        listed = {name for tests in known[kind].values() for name in tests}
        faults += [f"{kind}: {it} ({outcomes[it]['fallback']})" for it in sorted(names - listed)]
        faults += [f"is listed without need: {it}" for it in sorted(listed & passed.keys() - names)]
    ours = sum(it["advances"] and not it["fallback"] for it in passed.values())
    print(*faults, sep="\n")
    print(
        f"Brian2 {brian2.__version__}: {ours} tests passed on our engine, "
        f"{len(found['falls_back'])} through the fallback, and {len(found['fails'])} failed"
    )
    return 1 if faults or ours == 0 else 0


if __name__ == "__main__":
    sys.exit(main())
