"""The command line: write the cases, get both sides' results, and report the differences."""

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from adapter.cargo import BuildError, target_folder
from adapter.case import Result
from adapter.command import chosen_models, run_cases

from .network import random_case
from .verdict import differences


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Compare random models with Brian2.",
        epilog="With MODELS=text in the environment, nothing is built for each model.",
    )
    add = parser.add_argument
    add("--first", type=int, default=0, help="the seed of the first model (default 0)")
    add("--count", type=int, default=200, help="how many models (default 200)")
    add("--threads", type=int, nargs="+", default=[1, 2], help="counts to run on (default 1 2)")
    add("--device", action="store_true", help="vary clocks, order and more, on our Brian2 device")
    add("--runner", type=Path, help="a script that takes CASES OUT, in place of our Brian2 runner")
    add("--feature", action="append", default=[], help="a cargo feature of the harness crate")
    add("--folder", type=Path, default=target_folder() / "random-models", help="for all files")
    options = parser.parse_args()
    if min(options.count, *options.threads) < 1:
        parser.error("--count and --threads must be at least 1")
    options.models = chosen_models(parser)
    return options


def _write_cases(folder: Path, seeds: Iterable[int], is_varied: bool) -> list[Path]:
    """Names each case by its content too, so that an answer is never taken for another's."""
    paths = []
    for seed in seeds:
        text = json.dumps({**random_case(seed), **({"variation": seed} if is_varied else {})})
        paths.append(folder / f"seed{seed}_{hashlib.sha256(text.encode()).hexdigest()[:8]}.json")
        paths[-1].write_text(text)
    return paths


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def _ask_brian2(cases: list[Path], folder: Path, runner: Path | None) -> Path:
    """Returns the folder of answers. Brian2 is slow, so earlier ones are kept."""
    answers = folder / f"answers-{runner.stem if runner else 'brian2'}"
    if missing := [case for case in cases if not (answers / case.name).exists()]:
        questions = _emptied(folder / "questions")
        for case in missing:
            shutil.copy(case, questions)
        _run_script(runner, questions, answers)
    return answers


def _run_script(runner: Path | None, *arguments: object) -> None:
    script = [runner.resolve()] if runner else ["-m", f"{__package__}.brian2_runner"]
    command = [sys.executable, *map(str, [*script, *arguments])]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True)


def _read(path: Path) -> Result:
    result: Result = json.loads(path.read_bytes())
    return result


def _report(cases: list[Path], answers: Path, results: dict[int, Path]) -> int:
    """Prints the first differences of each case, and returns how many cases have any."""
    failed = 0
    for case in cases:
        first, *others = (_read(folder / case.name) for folder in results.values())
        faults = list(islice(differences(_read(answers / case.name), first), 3))
        if any(other != first for other in others):
            faults.append("our result depends on the number of threads")
        for fault in faults:
            print(f"{case.stem}: {fault}")
        failed += bool(faults)
    return failed


def main() -> int:
    """Returns 0 if every model agrees with Brian2, and to the bit on all numbers of threads."""
    options = _parse()
    folder = options.folder.resolve()
    seeds = range(options.first, options.first + options.count)
    cases = _write_cases(_emptied(folder / "random-cases"), seeds, options.device)
    results = {threads: folder / f"results-{threads}" for threads in options.threads}
    try:
        answers = _ask_brian2(cases, folder, options.runner)
        for threads, out in results.items():
            if options.device:
                _run_script(None, folder / "random-cases", out, threads)
            else:
                run_cases(folder / "random-cases", out, threads, options.feature, options.models)
    except subprocess.CalledProcessError:
        print(f"the runner failed: does {sys.executable} have Brian2?", file=sys.stderr)
        return 1
    except BuildError as error:
        print(f"the simulator does not build:\n{error}", file=sys.stderr)
        return 1
    failed = _report(cases, answers, results)
    print(f"{len(cases) - failed} of {len(cases)} random models agree with Brian2; see {folder}")
    return 1 if failed else 0
