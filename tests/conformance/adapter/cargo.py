"""The generated package, and what cargo says about it."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .program import Program

REPOSITORY = Path(__file__).resolve().parents[3]

MANIFEST = """\
[package]
name = "conformance-cases"
edition = "2024"

# This resolver gives the macros and the programs the same features, so they share their crates.
[workspace]
resolver = "1"

[dependencies]
harness = {{ package = "conformance-harness", path = {harness}, features = {features} }}
neuron-runtime = {{ path = {runtime} }}

# Most cases are tiny, so compiling them takes far longer than running them.
[profile.conformance]
inherits = "dev"
opt-level = 0
debug = false
debug-assertions = false
incremental = false

# But on the CPU, the few with thousands of noisy neurons spend their time in the interpreter.
[profile.conformance.package.neuron-text]
opt-level = {text_level}
"""


def target_folder() -> Path:
    """Where cargo builds."""
    return Path(os.environ.get("CARGO_TARGET_DIR") or REPOSITORY / "target").resolve()


class BuildError(Exception):
    """The simulator itself does not build, so no case can."""


@dataclass
class Outcome:
    """What became of one binary."""

    executable: Path | None = None
    refusals: dict[str, str] = field(default_factory=dict)
    """The compiler's errors, by the name of the module that they point into."""
    other_errors: str = ""


class Package:
    """A cargo package whose binaries each hold a batch of programs."""

    def __init__(self, folder: Path, target: Path, features: Sequence[str]) -> None:
        self._folder = folder
        self._target = target
        self._manifest = MANIFEST.format(
            harness=_toml(str(REPOSITORY / "tests/conformance/harness")),
            runtime=_toml(str(REPOSITORY / "neuron-runtime")),
            features=_toml(list(features)),
            text_level=0 if "gpu" in features else 1,
        )

    def build_dependencies(self) -> str:
        """Builds the simulator, and returns a stamp that changes whenever that is rebuilt."""
        _write(self._folder / "Cargo.toml", self._manifest)
        _write(self._folder / "src/lib.rs", "")
        if (REPOSITORY / "Cargo.lock").exists():
            shutil.copyfile(REPOSITORY / "Cargo.lock", self._folder / "Cargo.lock")
        messages, log = self._cargo("--lib")
        for message in messages:
            if _is_artifact(message) and message["target"]["name"] == "conformance_cases":
                return str(Path(message["filenames"][0]).stat().st_mtime_ns)
        raise BuildError("".join(error["rendered"] for _, error in _errors(messages)) + log)

    def build(self, batches: Sequence[Sequence[Program]]) -> list[Outcome]:
        """Builds one binary for each batch. A batch that fails does not stop the others."""
        shutil.rmtree(self._folder / "src/bin", ignore_errors=True)
        outcomes = {f"batch{number}": Outcome() for number in range(len(batches))}
        for binary, batch in zip(outcomes, batches, strict=True):
            _write_binary(self._folder / "src/bin" / binary, batch)
        messages, log = self._cargo("--bins", "--keep-going")
        for message in messages:
            if _is_artifact(message) and message["target"]["name"] in outcomes:
                outcomes[message["target"]["name"]].executable = Path(message["executable"])
        modules = {program.name for batch in batches for program in batch}
        for binary, error in _errors(messages):
            if binary not in outcomes:
                raise BuildError(error["rendered"])
            outcome = outcomes[binary]
            if module := next((name for name in _files(error) if name in modules), None):
                outcome.refusals[module] = outcome.refusals.get(module, "") + error["rendered"]
            else:
                outcome.other_errors += error["rendered"]
        for outcome in outcomes.values():
            outcome.other_errors = outcome.other_errors or log
        return list(outcomes.values())

    def _cargo(self, *arguments: str) -> tuple[list[dict[str, Any]], str]:
        command = ["cargo", "build", "--quiet", "--profile=conformance", "--message-format=json"]
        command += [
            f"--manifest-path={self._folder / 'Cargo.toml'}",
            f"--target-dir={self._target}",
        ]
        done = subprocess.run(
            [*command, *arguments],
            cwd=REPOSITORY,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        lines = done.stdout.split("\n")
        return [json.loads(line) for line in lines if line.startswith("{")], done.stderr


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _write(path: Path, text: str) -> None:
    """Leaves an unchanged file alone, since cargo goes by the time of the last change."""
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def _write_binary(folder: Path, batch: Sequence[Program]) -> None:
    for program in batch:
        _write(folder / f"{program.name}.rs", program.source)
    modules = "".join(f"mod {program.name};\n" for program in batch)
    table = "".join(f'        ("{program.name}", {program.name}::build),\n' for program in batch)
    main = f"fn main() -> std::process::ExitCode {{\n    harness::main(&[\n{table}    ])\n}}\n"
    _write(folder / "main.rs", f"#![allow(warnings)]\n\n{modules}\n{main}")


def _is_artifact(message: dict[str, Any]) -> bool:
    return bool(message["reason"] == "compiler-artifact")


def _errors(messages: list[dict[str, Any]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each error, with the name of the binary or library that it was found in."""
    for message in messages:
        if message["reason"] == "compiler-message" and message["message"]["level"].startswith(
            "error"
        ):
            yield message["target"]["name"], message["message"]


def _files(diagnostic: dict[str, Any]) -> Iterator[str]:
    """The stems of the files that a diagnostic points into, its primary place first."""
    for span in sorted(diagnostic["spans"], key=lambda span: not span["is_primary"]):
        place = span
        while place:
            yield Path(place["file_name"]).stem
            place = place["expansion"] and place["expansion"]["span"]
    for child in diagnostic["children"]:
        yield from _files(child)
