"""Runs the start of each Brian2 script in a folder on our device and on Brian2's, and compares.

A script that draws numbers within a run is compared twice: as it is, against the spread of several
seeds on our device, and value by value with a formula in place of the noise.
"""

# ruff: noqa: C901
import argparse
import contextlib
import functools
import gc
import itertools
import multiprocessing
import os
import pickle
import random
import re
import runpy
import shutil
import signal
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import brian2
import matplotlib.pyplot as plt
import numpy as np
from brian2.core.variables import ArrayVariable

from neuron_runtime.brian2 import take_over

RUNS, STEPS, SECONDS, TIME_LIMIT = 3, 2000, 1.0, 30
TOLERANCE, SEEDS, DEVIATIONS = 1e-7, 6, 7
Record = dict[str, Any]


def end() -> NoReturn:
    """Ends this child, with any workers that its script has started."""
    os.killpg(0, signal.SIGKILL)  # the group that `is_child` has made
    raise SystemExit


def is_child() -> bool:
    """Forks a child that leads a process group. The parent returns once that has ended."""
    if pid := os.fork():
        os.waitpid(pid, 0)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGKILL)
        return False
    os.setpgid(0, 0)
    signal.alarm(TIME_LIMIT)
    return True


def without_noise(code: str, shared: tuple[str, ...] = ()) -> str:
    """Code with a function of the step and the index in place of each random number."""

    def formula(match: re.Match[str]) -> str:
        line = code[: match.start()].split("\n")[-1] + code[match.start() :].split("\n")[0]
        is_shared = "shared" in line or line.split("=")[0].strip(" +-*/") in shared
        salt = zlib.crc32((match[0] if "xi" in match[0] else str(match.start())).encode()) % 997
        phase = f"(1009.0*floor(t/dt + 0.25) + {'' if is_shared else '37.0*i + '}{salt})**2"
        if match[0] == "rand()":
            return f"(arccos(cos({phase}))/pi)"
        return f"(1.4142*sin({phase}){'' if match[0] == 'randn()' else '/sqrt(dt)'})"

    return re.sub(r"\brandn?\(\)|\bxi(?:_\w+)?\b", formula, code)


def remove_noise(each: Any) -> None:
    """Rewrites the conditions and statements of an object."""
    if isinstance(each, brian2.PoissonInput) and "binomial" in each.abstract_code:
        count = f"floor({float(each.N * each.rate * each.clock.dt)!r} + rand())"
        each.abstract_code = re.sub(r"poissoninput_binomial\w*\(\)", count, each.abstract_code)
        each._weight = str(each.weight)  # or our device would draw without reading the code
    variables = getattr(vars(each).get("group"), "variables", {})
    shared = tuple(name for name, it in variables.items() if getattr(it, "scalar", False))
    for holder in (vars(each), vars(each).get("events", {}), vars(each).get("event_codes", {})):
        for name, code in holder.items():
            if isinstance(code, str) and (holder is not vars(each) or name.endswith("code")):
                holder[name] = without_noise(code, shared)


def arrays(net: Any, objects: list[Any]) -> Iterator[tuple[str, Any]]:
    """The time and every array variable of a network."""
    yield "t", np.array(net.t_, float).ravel()
    for place, each in enumerate(objects):
        for name, it in vars(each).get("variables", {}).items():
            if isinstance(it, ArrayVariable) and it.owner.name in (each.name, each.clock.name):
                values = np.array(it.get_value(), float)
                values = values[: int(values[-1])] if re.fullmatch(r"_\w+space", name) else values
                yield f"{type(each).__name__}#{place}.{name}", values


def execute(script: Path, out: Path, theirs: list[Record] | None, is_quiet: bool) -> NoReturn:
    """Runs a script, on our device if `theirs` has Brian2's runs, and saves each run."""
    original, equations = brian2.Network.run, brian2.Equations.__init__
    done, copy = 0, 0

    @functools.wraps(original)
    def run(net: Any, duration: Any, *given: Any, level: int = 0, **named: Any) -> None:
        nonlocal done, copy
        if theirs and not done and any(it["draws"] for it in theirs):
            copy = next((it for it in range(1, SEEDS) if is_child()), 0)
            signal.alarm(TIME_LIMIT)
        objects = list(net.sorted_objects)  # which the magic network forgets after a run
        for each in objects if is_quiet else ():
            remove_noise(each)
        device, start, clocks = brian2.get_device(), net.t_, {it.clock for it in objects}
        if theirs:
            duration = theirs[done]["duration"]
        else:
            duration = min(float(duration), STEPS * min(it.dt_ for it in clocks))
            device._maximum_run_time = SECONDS / 2**done
        np.random.seed(100 * copy + done + 1000)
        before, began = pickle.dumps(np.random.get_state()), time.process_time()
        original(net, duration * brian2.second, *given, level=level + 1, **named)
        if not theirs and net._stopped and time.process_time() - began > SECONDS / 2**done / 3:
            net.t_ = float(min(it.t_[:] for it in clocks))
            duration = net.t_ - start
        record = {"arrays": dict(arrays(net, objects)), "seconds": time.process_time() - began}
        record |= {"draws": before != pickle.dumps(np.random.get_state()), "duration": duration}
        record["fallback"] = getattr(device, "last_fallback", None)
        (out / f"{copy}-{done}.run").write_bytes(pickle.dumps(record))
        np.random.seed(done := done + 1)
        if done == (len(theirs) if theirs else RUNS):
            end()

    def quiet_equations(self: Any, eqns: Any, **named: Any) -> None:
        equations(self, without_noise(eqns) if isinstance(eqns, str) else eqns, **named)

    brian2.Network.run = run
    brian2.Equations.__init__ = quiet_equations if is_quiet else equations
    for name, real in [(it, getattr(plt, it)) for it in ("figure", "show")]:
        instead = functools.wraps(real)(lambda *a, f=real, **k: end() if done else f(*a, **k))
        vars(plt)[name] = vars(brian2)[name] = instead
    vars(multiprocessing)["Pool"] = lambda *_, **__: multiprocessing.get_context("fork").Pool(1)
    if theirs is None:
        runtime = brian2.all_devices["cpp_standalone"] = brian2.all_devices["runtime"]
        vars(runtime).update(apply_run_args=lambda: None, run=lambda **_: end())
    else:
        take_over(threads=1)
    try:
        os.chdir(shutil.copytree(script.parent, out / "work"))
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.argv, sys.path[0] = [script.name], str(Path.cwd())
        brian2.seed(1)
        random.seed(1)
        runpy.run_path(script.name, run_name="__main__")
    except BaseException as error:
        (out / "error").write_text(f"{error.__cause__ or error!r:.200}")
    end()


def collect(script: Path, theirs: list[Record] | None, is_quiet: bool) -> tuple[Any, str]:
    """The runs of a script for each seed, and the error that it ended in."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        if is_child():
            execute(script, out, theirs, is_quiet)
        error = "".join(it.read_text() for it in out.glob("error"))
        files = [sorted(out.glob(f"{copy}-*.run")) for copy in range(SEEDS)]
        return [[pickle.loads(it.read_bytes()) for it in each] for each in files], error


def differences(theirs: Record, ours: Record) -> Iterator[str]:
    """The arrays that differ by more than the tolerance, relative to their largest value."""
    for name in sorted(theirs.keys() | ours.keys()):
        a, b = (it.get(name, np.zeros(())) for it in (theirs, ours))
        if a.shape != b.shape:
            yield f"{name} has shape {b.shape} for {a.shape}"
            continue
        scale = np.abs(a[np.isfinite(a)]).max(initial=1e-300)
        if not np.allclose(a, b, rtol=0, atol=TOLERANCE * scale, equal_nan=True):
            yield f"{name} by {np.abs(a - b).max() / scale:.1e}"


def outliers(theirs: Record, ours: list[Record]) -> Iterator[str]:
    """The sizes, means and spreads of Brian2's arrays that are far from those of our seeds."""
    for name, measure in itertools.product(theirs, (np.size, np.mean, np.std)):
        samples = [np.nan_to_num(it[name]) for it in (theirs, *ours)]
        if min(it.size for it in samples) < 1 or re.search(r"\._\w+space$", name):
            continue
        a, *b = (float(measure(it)) for it in samples)
        # A few seeds may all give the same count, or miss something rare.
        least = 1.0 if measure is np.size else max(map(np.std, samples)) / np.sqrt(samples[0].size)
        if not abs(a - np.mean(b)) <= DEVIATIONS * max(np.std(b, ddof=1), least) + abs(a) * 1e-7:
            yield f"{name} has {measure.__name__} {np.mean(b):.4g}±{np.std(b):.2g} for {a:.4g}"


def compare(script: Path, is_quiet: bool) -> tuple[str, str]:
    """The verdict on a script, in capitals if it is bad, and its details."""
    (theirs, *_), their_error = collect(script, None, is_quiet)
    if not theirs:
        return "skipped", their_error or "no run within the time limit"
    ours, error = collect(script, theirs, is_quiet)
    if len(ours[0]) < len(theirs) or (error and not their_error):
        return "FAILED", error or "a crash, or out of time"
    draws, found = any(it["draws"] for it in theirs), list[str]()
    for number, run in enumerate(theirs):
        a, b = run["arrays"], [it[number]["arrays"] for it in ours if len(it) > number]
        found += outliers(a, b) if draws else differences(a, b[0])
    mine, brians = (sum(it["seconds"] for it in side) for side in (ours[0], theirs))
    notes = [f"{len(theirs)} runs to {a['t'][0]:.4g} s, {len(a)} arrays"]
    notes += [f"{mine:.2f} s against {brians:.2f} s", *["without noise"] * is_quiet]
    notes += sorted({f"fell back for {it['fallback']}" for it in ours[0] if it["fallback"]})
    notes += [f"then Brian2 had {their_error}"] * bool(their_error)
    verdicts = ("similar", "UNLIKE") if draws else ("same", "DIFFERS")
    return verdicts[bool(found)], "; ".join(notes + found[:6])


def warm_up() -> None:
    """Has SymPy and Brian2's templates loaded once, and not in each child."""
    group = brian2.NeuronGroup(1, "dv/dt = -v/ms : 1", threshold="v > 1", reset="v = 0")
    (synapses := brian2.Synapses(group, group, on_pre="v += 1")).connect()
    brian2.Network(group, synapses, brian2.StateMonitor(group, "v", True)).run(0 * brian2.ms)


def main() -> None:
    """Prints a line for each comparison, and fails if any did."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a regular expression for the scripts' paths")
    parser.add_argument("--no-noise", action="store_true", help="skip the comparison of seeds")
    options, has_failed = parser.parse_args(), False
    os.environ.update(JOBLIB_MULTIPROCESSING="0")
    plt.switch_backend("Agg")
    brian2.prefs.update({"codegen.target": "numpy", "logging.warn_for_unused_objects": False})
    warm_up()
    gc.collect()
    gc.freeze()
    for script in sorted(options.folder.resolve().rglob("*.py")):
        name = str(script.relative_to(options.folder.resolve()))
        for is_quiet in (options.no_noise, True) if re.search(options.only, name) else ():
            verdict, details = compare(script, is_quiet)
            print(f"{verdict:8}{name}: {details}", flush=True)
            has_failed |= verdict.isupper()
            if is_quiet or verdict not in ("similar", "UNLIKE"):
                break
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
