# Written by `python -m neuron_runtime.models cortex`.
from typing import Literal, Self

from neuron_runtime import Name, NeuronModel, SynapseModel, Value

class _Lif(NeuronModel):
    v: Name
    lastspike: Name
    stimulus: Name
    def __call__(  # type: ignore[override]
        self,
        /,
        *,
        tau: Value = ...,
        gain: Value = ...,
    ) -> Self: ...
    def with_method(
        self,
        method: Literal["euler"],  # type: ignore[override]
    ) -> Self: ...

Lif: _Lif

class _FitzHughNagumo(NeuronModel):
    v: Name
    w: Name
    def __call__(  # type: ignore[override]
        self,
        /,
        *,
        tau: Value = ...,
        a: Value = ...,
        b: Value = ...,
        drive: Value = ...,
    ) -> Self: ...
    def with_method(
        self,
        method: Literal["rk4", "euler"],  # type: ignore[override]
    ) -> Self: ...

FitzHughNagumo: _FitzHughNagumo

class _Kick(SynapseModel):
    def __call__(  # type: ignore[override]
        self,
        /,
        *variables: str,
        w: Value = ...,
    ) -> Self: ...
    def with_method(
        self,
        method: Literal["exact"],  # type: ignore[override]
    ) -> Self: ...

Kick: _Kick
