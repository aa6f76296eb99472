"""Installs, builds and runs each simulator."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from .peer import Measurement, weighed
from .workloads import BRIAN2, NEST, Job

PEERS = Path(__file__).resolve().parents[1]
REPOSITORY = PEERS.parents[1]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR") or REPOSITORY / "target").resolve()


class RunError(Exception):
    """A simulator could not be installed, built or run."""


class Simulators:
    """Makes each simulator ready when it is first needed."""

    def __init__(self, python: Path | None) -> None:
        self._given_python = python
        self._examples: dict[str, str] = {}

    def prepare(self, job: Job) -> None:
        """Installs or builds what the job needs, so that a failure comes before any long run."""
        if job.simulator in (BRIAN2, NEST):
            _ = self._python
        elif job.workload not in self._examples:
            self._examples[job.workload] = build_example(job.workload)

    @contextmanager
    def runner(self, job: Job) -> Iterator[Callable[[], Measurement]]:
        """What runs the job once, as often as it is called."""
        self.prepare(job)
        if job.simulator == BRIAN2:  # it stays, to compile only once
            with _resident(self._peer("brian2_peer", job)) as run:
                yield run
        elif job.simulator == NEST:
            command = self._peer("nest_peer", job)
            yield lambda: Measurement(**json.loads(output(*command).splitlines()[-1]))
        else:
            yield lambda: self._run_example(job)

    @cached_property
    def _python(self) -> Path:
        return self._given_python.absolute() if self._given_python else _install_peers()

    @cached_property
    def _version(self) -> str:
        manifest = tomllib.loads((REPOSITORY / "Cargo.toml").read_text(encoding="utf-8"))
        return str(manifest["workspace"]["package"]["version"])

    def _peer(self, module: str, job: Job) -> list[str]:
        return [str(self._python), "-m", f"comparison.{module}", job.workload, *job.flags()]

    def _run_example(self, job: Job) -> Measurement:
        command = [self._examples[job.workload], *job.flags(), "--json"]
        if job.avx2:
            command += ["--instruction-set", "avx2"]
        with tempfile.TemporaryDirectory() as folder:
            report = Path(folder, "peak_bytes")
            line = json.loads(output(*weighed(command, report)).splitlines()[-1])
            return Measurement(
                version=self._version,
                neurons=line["neurons"],
                synapses=line["synapses"],
                rates_hz=line.get("rates_hz") or [line["rate_hz"]],
                run_s=line["run_s"],
                build_s=line["build_s"],
                peak_bytes=int(report.read_text()),
            )


@contextmanager
def _resident(command: list[str]) -> Iterator[Callable[[], Measurement]]:
    """A peer that starts at the first call, and answers each empty line with a measurement."""
    peers: list[subprocess.Popen[str]] = []

    def run() -> Measurement:
        if not peers:
            pipe = subprocess.PIPE
            peers.append(subprocess.Popen(command, cwd=PEERS, stdin=pipe, stdout=pipe, text=True))
        peer = peers[0]
        with suppress(BrokenPipeError):
            print(file=peer.stdin, flush=True)
        for line in peer.stdout or ():
            if line.startswith("{"):
                return Measurement(**json.loads(line))
        raise RunError(f"{' '.join(command)} ended with status {peer.wait()}")

    try:
        yield run
    finally:
        for peer in peers:
            peer.communicate()


def output(*command: str, cwd: Path = PEERS) -> str:
    """What a command prints, or a `RunError` with its complaints."""
    try:
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    except OSError as error:
        raise RunError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise RunError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def build_example(name: str) -> str:
    """Builds an example in release mode, and gives the path of its program."""
    print(f"building {name}", file=sys.stderr)
    flags = ["--release", f"--example={name}", f"--target-dir={TARGET}"]
    output("cargo", "build", *flags, cwd=REPOSITORY)
    return str(TARGET / "release/examples" / name)


def _install_peers() -> Path:
    print("installing Brian2 and NEST", file=sys.stderr)
    python = TARGET / "peers/venv/bin/python"
    if not python.exists():
        output(_recent_python(), "-m", "venv", str(python.parents[1]))
    output(str(python), "-m", "pip", "install", "--requirement", "requirements.txt")
    return python


def _recent_python() -> str:
    check = "import sys; sys.exit(sys.version_info < (3, 13))"
    for python in _pythons():
        if subprocess.run([python, "-c", check], capture_output=True, check=False).returncode == 0:
            return python
    raise RunError("Brian2 needs Python 3.13 or newer: install it, or run this command with it")


def _pythons() -> Iterator[str]:
    yield sys.executable
    if python := shutil.which("python3.13"):
        yield python
    if shutil.which("pyenv"):
        yield from map(
            str, sorted(Path(output("pyenv", "root").strip()).glob("versions/*/bin/python3"))
        )
