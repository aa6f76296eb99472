"""The command line: read the cases, build their programs, run them and write the results."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .cargo import BuildError, target_folder
from .program import TRANSLATORS, Program
from .store import Store, open_store

TIME_LIMIT_S = 600


def chosen_models(parser: argparse.ArgumentParser) -> str:
    """How the environment variable MODELS says to make the models. A wrong value ends the run."""
    models = os.environ.get("MODELS") or "macros"
    if models not in TRANSLATORS:
        parser.error(f"MODELS must be {' or '.join(TRANSLATORS)}, but is {models!r}")
    return models


def run_cases(
    cases: Path, out: Path, threads: int, features: Sequence[str] = (), models: str = "macros"
) -> None:
    """Writes `out/NAME.json` for each `cases/NAME.json`."""
    translate = TRANSLATORS[models]
    out.mkdir(parents=True, exist_ok=True)
    programs: dict[Path, Program] = {}
    for path in sorted(cases.glob("*.json")):
        (out / path.name).unlink(missing_ok=True)
        try:
            programs[path] = translate(json.loads(path.read_bytes()))
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            (out / path.name).write_bytes(_error(f"the case is malformed: {error!r}"))

    with open_store(target_folder(), features) as store:
        store.build(programs.values())
        with ThreadPoolExecutor(max(1, (os.cpu_count() or 1) // threads)) as pool:
            results = pool.map(lambda path: _run(store, programs[path], path, threads), programs)
            for path, result in zip(programs, results, strict=True):
                (out / path.name).write_bytes(result)


def _run(store: Store, program: Program, case: Path, threads: int) -> bytes:
    """Each case has a process to itself, so that a crash takes no other case with it."""
    if (refusal := store.refusal(program)) is not None:
        return _error(refusal)
    command = [str(store.executable(program)), program.name, str(case), str(threads)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=TIME_LIMIT_S, check=False)
    except subprocess.TimeoutExpired:
        return _error(f"the case was stopped after {TIME_LIMIT_S} s")
    if done.returncode == 0:
        return done.stdout
    return _error(done.stderr.decode(errors="replace") or f"exit status {done.returncode}")


def _error(message: str) -> bytes:
    return json.dumps({"error": message}).encode()


def main() -> int:
    """Returns 0 once every case has a result, be it a refusal."""
    parser = argparse.ArgumentParser(
        description="Run a folder of conformance cases through the simulator.",
        epilog="The environment variables MODELS (macros, the default, or text), "
        "THREADS (default 1) and CARGO_TARGET_DIR are honoured.",
    )
    parser.add_argument("cases", type=Path, help="a folder of NAME.json")
    parser.add_argument("out", type=Path, help="the folder for the results")
    parser.add_argument(
        "--feature", action="append", default=[], help="a cargo feature of the harness crate"
    )
    arguments = parser.parse_args()
    models = chosen_models(parser)
    threads = os.environ.get("THREADS") or "1"
    if not threads.isdecimal() or int(threads) < 1:
        parser.error(f"THREADS must be a positive whole number, but is {threads!r}")
    if not arguments.cases.is_dir():
        parser.error(f"{arguments.cases} is not a folder")
    if arguments.cases.resolve() == arguments.out.resolve():
        parser.error("the results would overwrite the cases: give another folder for them")
    try:
        run_cases(arguments.cases, arguments.out, int(threads), arguments.feature, models)
    except BuildError as error:
        print(f"the simulator does not build:\n{error}", file=sys.stderr)
        return 1
    return 0
