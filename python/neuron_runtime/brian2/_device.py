"""The device. Building, indexing, units, `store` and `restore` stay those of Brian2's runtime."""

from __future__ import annotations

import contextlib
import gc
import warnings
from collections.abc import Iterator, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import brian2
from brian2.codegen.runtime.numpy_rt import NumpyCodeObject
from brian2.core.namespace import get_local_namespace
from brian2.core.variables import DynamicArrayVariable
from brian2.devices.device import RuntimeDevice, runtime_device
from brian2.groups.group import CodeRunner
from brian2.units.fundamentalunits import check_units

from .. import Error
from .._quantity import as_count
from . import _internals
from ._checks import check
from ._clocks import steps_before
from ._engine import Engine
from ._run import Run, reporter
from ._seeds import Seed, seed_after
from ._standalone import Standalone
from ._state.arrays import view_of
from ._translation import Blueprint, UnsupportedError, translate

_BUFFERS = ("rand_buffer", "randn_buffer", "rand_buffer_index", "randn_buffer_index")
_STANDALONE_OPTIONS = {
    *("directory", "results_directory", "compile", "run", "debug", "clean", "with_output"),
    *("additional_source_files", "run_args", "direct_call", "profile"),
}


class FallbackWarning(UserWarning):
    """A run needs something that the engine lacks, and so goes through Brian2's own loop."""


class Device(Standalone):
    """Runs Brian2's networks on our engine. `last_fallback` says why the last run was not."""

    def __init__(self) -> None:
        super().__init__()
        # Code that Brian2 compiles draws from the buffers of its own device.
        for name in _BUFFERS:
            setattr(self, name, getattr(runtime_device, name))
        self.defaults: dict[str, Any] = {"threads": None, "fallback": True}
        self.last_fallback: str | None = None
        self._options = dict(self.defaults)
        self._engines: WeakKeyDictionary[Any, tuple[Engine, set[object]]] = WeakKeyDictionary()
        self._seed: Seed | None = None
        self._warned: set[str] = set()
        # What Brian2's code is made for: "once", "checks" or its own "loop".
        self._purpose = "once"

    def __getstate__(self) -> dict[str, Any]:
        # A group that is freed halfway through would leave its variables without an owner.
        gc.collect()
        return {**super().__getstate__(), "_engines": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({**state, "_engines": WeakKeyDictionary()})

    def activate(self, build_on_run: bool = True, **options: Any) -> None:
        """Takes the options of `set_device`. Those of a standalone device are accepted too."""
        if unknown := options.keys() - self.defaults.keys() - _STANDALONE_OPTIONS:
            raise TypeError(
                f"the device neuron_runtime has no option {sorted(unknown)}; "
                f"it has {list(self.defaults)}"
            )
        threads = options.get("threads")
        if threads is not None and as_count(threads, "the number of threads") == 0:
            raise ValueError("the device neuron_runtime needs at least one thread")
        self._options = {**self.defaults, **options}
        super().activate(build_on_run, **options)

    def reinit(self) -> None:
        """Starts a new simulation."""
        super().reinit()
        self._engines.clear()
        self._warned.clear()

    def abandon_runs(self) -> None:
        """Keeps the engines, but none of their state. The same synapses need not be sent again."""
        for engine, _ in self._engines.values():
            engine.ledger.abandon()

    def get_value(self, var: Any, access_data: bool = True) -> Any:
        """The values of a variable."""
        is_list = isinstance(var, DynamicArrayVariable) and var.ndim == 1
        if is_list and access_data:
            return view_of(self.arrays[var])
        return RuntimeDevice.get_value(self, var, access_data)

    def reseed(self, seed: int | None) -> None:
        """Seeds NumPy, from which the engine's next seed is drawn."""
        RuntimeDevice.seed(self, seed)
        self._seed = None

    def get_random_state(self) -> dict[str, Any]:
        """Brian2's random state, with the engine's."""
        return {**super().get_random_state(), "engine": self._seed and tuple(self._seed)}

    def set_random_state(self, state: Mapping[str, Any]) -> None:
        """Goes back to such a state."""
        super().set_random_state(state)
        self._seed = Seed(*state["engine"]) if state.get("engine") else None

    def code_object_class(
        self, codeobj_class: Any = None, fallback_pref: str = "codegen.target"
    ) -> Any:
        """NumPy for code that runs once, since a compiler would take longer than it does."""
        is_open = codeobj_class is None and brian2.prefs[fallback_pref] in ("auto", None)
        if self._purpose == "checks" or (self._purpose == "once" and is_open):
            return NumpyCodeObject
        return super().code_object_class(codeobj_class, fallback_pref)

    def code_object(self, **given: Any) -> Any:
        """Brian2's code, or none if it is only to be checked."""
        if self._purpose != "checks":
            return super().code_object(**given)
        template = getattr(NumpyCodeObject.templater, given["template_name"])
        passed = ("variables", "variable_indices", "owner", "name", "template_name")
        checker = _internals.Checker(
            iterate_all=template.iterate_all,
            codeobj_class=NumpyCodeObject,
            allows_scalar_write=template.allows_scalar_write,
            override_conditional_write=given["override_conditional_write"],
            **{name: given[name] for name in passed},
        )
        checker.translate(given["abstract_code"], brian2.prefs["core.default_float_dtype"])
        return None

    @contextlib.contextmanager
    def _making_code_for(self, purpose: str) -> Iterator[None]:
        before, self._purpose = self._purpose, purpose
        try:
            yield
        finally:
            self._purpose = before

    @check_units(duration=brian2.second, report_period=brian2.second)  # type: ignore[untyped-decorator]
    def network_run(
        self,
        net: Any,
        duration: Any,
        report: Any = None,
        report_period: Any = 10 * brian2.second,
        namespace: Mapping[str, Any] | None = None,
        profile: bool | None = None,
        level: int = 0,
    ) -> None:
        """Takes the place of `Network.run`."""
        if namespace is None:
            namespace = get_local_namespace(level=level + 3)
        if profile is None:
            profile = self.build_options.get("profile", False)
        options = {"report": report, "report_period": report_period, "profile": profile}
        self.start_run(net, duration, namespace, options)

    def run_now(self, net: Any, duration: Any, namespace: Any, options: dict[str, Any]) -> None:
        """Runs a network on the engine if it can, and else in Brian2's own loop."""
        objects = net.sorted_objects
        self.last_fallback = None
        # With no code to run, Brian2's loop only calls the script's own objects.
        if any(isinstance(each, CodeRunner) for each in objects) and duration >= 0:
            end = net.t + duration
            _internals.start_clocks(net, {each.clock for each in objects}, end)
            try:
                report = reporter(options["report"])
                blueprint = translate(objects, namespace)
                steps = range(*(steps_before(float(it), blueprint.tick) for it in (net.t, end)))
                engine = self._prepare(net, blueprint, steps)
            except (UnsupportedError, Error) as error:
                self.last_fallback = str(error)
            else:
                period, profile = float(options["report_period"]), bool(options["profile"])
                Run(self, net, engine, blueprint).go(duration, steps.stop, report, period, profile)
                return
        self._engines.pop(net, None)
        self._run_in_brian2(net, duration, namespace, options)

    def _prepare(self, net: Any, blueprint: Blueprint, steps: range) -> Engine:
        threads = self._options["threads"] or brian2.prefs["devices.cpp_standalone.openmp_threads"]
        threads = threads if threads > 0 else None
        engine, passed = self._engines.pop(net, (None, set()))
        if engine is None or not engine.fits(blueprint, threads):
            engine, passed = None, set()
        # Brian2 2.9 lacks this preference, and always warns.
        if brian2.prefs.get("logging.warn_for_unused_objects", True):
            # Such objects warn when they are freed. A full collection outlasts a short run.
            gc.collect(2 if engine is None else 1)
        with self._making_code_for("checks"):
            check(net, blueprint, passed)
        engine = engine or Engine(blueprint, threads)
        engine.prepare(blueprint, steps)
        if engine.draws:
            self._seed = seed_after(self._seed).used_by(engine.net, len(steps))
        self._engines[net] = (engine, passed)
        return engine

    def _run_in_brian2(self, net: Any, duration: Any, namespace: Any, options: Any) -> None:
        checked = net.before_run

        def before_run(run_namespace: Any) -> None:
            # A mistake in the model is Brian2's to raise, so it checks the network first.
            with self._making_code_for("loop" if self._options["fallback"] else "once"):
                checked(run_namespace)
            self._announce_fallback()

        vars(net)["before_run"] = before_run
        try:
            with _internals.with_capsules(net.sorted_objects):
                brian2.Network.run.original_function(net, duration, namespace=namespace, **options)
        finally:
            del vars(net)["before_run"]

    def _announce_fallback(self) -> None:
        if self.last_fallback is None:
            return
        message = f"the device neuron_runtime cannot run {self.last_fallback}"
        if not self._options["fallback"]:
            raise NotImplementedError(message)
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(f"{message}; Brian2's own loop takes over", FallbackWarning, stacklevel=1)
