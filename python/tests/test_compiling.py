"""Kernels that are compiled in the background. Each case is a process with a cache of its own."""

import os
import resource
import shutil
import subprocess
import sys

import pytest

import neuron_runtime as nr

pytestmark = pytest.mark.skipif(shutil.which("rustc") is None, reason="needs rustc")

START = """
import contextlib, pathlib, sys, time
import neuron_runtime as nr
from neuron_runtime.units import ms, second

model = nr.NeuronModel(
    "Cell", equations="dv/dt = (2 - v)/(9*ms) + xi/sqrt(second) : 1", threshold="v>1", reset="v=0"
)

def make(kernels):
    net = nr.Network(seed=3, threads=1, kernels=kernels)
    return net, net.add(model, 300)

def span_of_some_work():
    # A simulated time that takes the interpreter 20 to 40 ms, in a debug build or any other.
    net, span = make("interpreted")[0], 0.1 * ms
    net.run(span)
    while True:
        started = time.thread_time()
        net.run(span)
        if time.thread_time() - started > 0.02:
            return span
        span = 2 * span

def is_building():
    for name in pathlib.Path("/proc/self/task").glob("*/comm"):
        with contextlib.suppress(OSError):
            if name.read_text().strip() == "neuron-rustc":
                return True
    return False

def report(net, cells):
    plain, same = make("interpreted")
    plain.run(net.time * second)
    assert plain.kernels(same) == "interpreted" and same.v.tobytes() == cells.v.tobytes()
    print(net.kernels(cells), end="")
"""
WAIT = """
net, cells = make("compiled")
net.run(20 * ms)
report(net, cells)
"""
# A run that would take hours. It stops once it has changed over, or after some pauses and then the
# end of its build, however busy the machine is.
LONG = """
net, cells = make(None)
pauses = []

def is_over(net):
    pauses.append(time.sleep(0.1))
    return net.kernels(cells) == "compiled" or len(pauses) > {pauses} and not is_building()

net.run(1e6 * second, every=[(span_of_some_work(), is_over)])
net.run(10 * ms)
report(net, cells)
"""


def start(script, cache, limit=None, **environment):
    inherited = {key: it for key, it in os.environ.items() if key != "NEURON_RUNTIME_KERNELS"}
    return subprocess.Popen(
        [sys.executable, "-c", START + script],
        env={**inherited, "NEURON_RUNTIME_CACHE": str(cache), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=limit and (lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))),
    )


def printed(*arguments, **options):
    return start(*arguments, **options).communicate()[0]


def compiler(tmp_path, otherwise):
    """A compiler that has the real version, and logs and then does `otherwise` for a build."""
    path = tmp_path / "compiler"
    lines = ['[ "$1" = -vV ] && exec rustc -vV', f'echo >>"{tmp_path}/builds"', otherwise]
    path.write_text("\n".join(["#!/bin/sh", *lines]))
    path.chmod(0o700)
    return str(path)


def libraries(cache):
    return list(cache.glob("*/kernels.*"))


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    """A cache that three processes have filled at once."""
    folder = tmp_path_factory.mktemp("warm")
    cache, logging = folder / "cache", compiler(folder, 'exec rustc "$@"')
    processes = [start(WAIT, cache, RUSTC=logging) for _ in range(3)]
    assert [it.communicate()[0] for it in processes] == ["compiled"] * 3
    return cache


@pytest.fixture
def cache(warm, tmp_path):
    return shutil.copytree(warm, tmp_path / "cache")


def test_processes_share_one_build_in_a_private_folder(warm):
    assert (warm.parent / "builds").read_text() == "\n" * 3  # two supporting crates, one model
    assert warm.stat().st_mode & 0o777 == 0o700


def test_a_long_run_changes_over(cache):
    shutil.rmtree(libraries(cache)[0].parent)
    assert printed(LONG.format(pauses=1200), cache) == "compiled"
    assert len(libraries(cache)) == 1


def test_a_short_run_starts_no_build(tmp_path):
    # After one step nothing is left of the run, so a busy machine cannot make it look long.
    script = "net, cells = make(None); net.run(0.1 * ms); time.sleep(0.5); report(net, cells)"
    assert printed(script, tmp_path / "cache", RUSTC=compiler(tmp_path, "")) == "interpreted"
    assert not (tmp_path / "builds").exists()


def test_the_cache_serves_with_no_build(cache, tmp_path):
    assert printed(LONG.format(pauses=600), cache, RUSTC=compiler(tmp_path, "exit 1")) == "compiled"
    assert not (tmp_path / "builds").exists()


def test_a_damaged_entry_is_built_again(cache):
    (library,) = libraries(cache)
    library.write_bytes(library.read_bytes()[:5000])
    assert printed(WAIT, cache) == "compiled"
    assert library.stat().st_size > 5000


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert printed(WAIT, tmp_path / "file" / "cache") == "compiled"


def test_a_full_disk_leaves_the_interpreter_and_no_entry(tmp_path):
    assert printed(LONG.format(pauses=6), tmp_path / "cache", limit=1000) == "interpreted"
    assert [it.suffix for it in (tmp_path / "cache").iterdir()] == [".lock"] * 2


def test_a_failing_compiler_is_heard_of_only_by_those_who_wait(tmp_path):
    failing = compiler(tmp_path, "echo it broke >&2; exit 1")
    assert printed(LONG.format(pauses=6), tmp_path / "cache", RUSTC=failing) == "interpreted"
    assert (tmp_path / "builds").exists()
    complaint = printed(WAIT, tmp_path / "cache", RUSTC=failing)
    assert "the kernels of Cell #0 cannot be compiled" in complaint and "it broke" in complaint


def test_without_rustc_nothing_is_said(warm):
    assert printed(LONG.format(pauses=6), warm, PATH="", RUSTC="rustc") == "interpreted"


def test_compiling_can_be_turned_off(warm):
    script = LONG.format(pauses=6)
    assert printed(script, warm, NEURON_RUNTIME_KERNELS="interpreted") == "interpreted"
    with pytest.raises(nr.errors.InvalidInputError, match="auto, interpreted or compiled"):
        nr.Network(kernels="off")


def test_a_child_that_is_forked_during_a_build_gets_the_kernels(cache):
    shutil.rmtree(libraries(cache)[0].parent)
    script = LONG.format(pauses=4).replace("not is_building()", "True")
    script = script.replace("report(net, cells)", "")
    script += "import os, warnings; warnings.simplefilter('ignore')\n"
    script += "if os.fork(): sys.exit(os.wait()[1])" + WAIT
    assert printed(script, cache) == "compiled"
