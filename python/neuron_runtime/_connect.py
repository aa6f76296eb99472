"""Connection rules."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._groups import Ends
from ._native import Rule
from ._quantity import NO_UNIT, SECOND, Integers, Value, as_count, as_indices
from ._values import Converter, Values
from .errors import InvalidInputError


@dataclass(frozen=True)
class Connect:
    """Which pairs get a synapse, and with what delay.

    `i` and `j` count from the start of the slices. A function gets arrays of them, many times over.
    """

    _kind: str
    _make: Callable[[Converter, Ends], Rule] = field(repr=False)
    _self_connections: bool = True
    _repeats: bool | None = None
    _delay: Values | None = None

    @classmethod
    def _fixed(cls, kind: str, rule: Rule) -> Connect:
        return cls(kind, lambda *_: rule)

    @classmethod
    def all_to_all(cls) -> Connect:
        """Every source to every target."""
        return cls._fixed("all_to_all", Rule.all_to_all())

    @classmethod
    def one_to_one(cls) -> Connect:
        """Source `i` to target `i`."""
        return cls._fixed("one_to_one", Rule.one_to_one())

    @classmethod
    def probability(
        cls, probability: float | str | Callable[[Integers, Integers], Value]
    ) -> Connect:
        """Each pair with a probability: one number, an expression, or a function of `i` and `j`."""

        def make(converter: Converter, _: Ends) -> Rule:
            return Rule.probability(converter.convert(probability, NO_UNIT, "a probability"))

        return cls("probability", make)

    probability_with = probability

    @classmethod
    def condition(cls, condition: str | Callable[[Integers, Integers], Value]) -> Connect:
        """Each pair for which an expression, or a function of `i` and `j`, is true."""
        if isinstance(condition, str):
            return cls.probability(condition)
        return cls.probability(lambda i, j: np.asarray(condition(i, j), bool))

    @classmethod
    def in_degree(cls, sources: int) -> Connect:
        """Each target from this many random sources."""
        return cls._fixed("in_degree", Rule.in_degree(as_count(sources, "a degree")))

    @classmethod
    def out_degree(cls, targets: int) -> Connect:
        """Each source to this many random targets."""
        return cls._fixed("out_degree", Rule.out_degree(as_count(targets, "a degree")))

    @classmethod
    def total(cls, synapses: int) -> Connect:
        """This many random pairs in all."""
        return cls._fixed("total", Rule.total(as_count(synapses, "a number of synapses")))

    @classmethod
    def targets(cls, targets: Callable[[int], ArrayLike]) -> Connect:
        """Each source to the targets that the function lists for it."""

        def make(_: Converter, ends: Ends) -> Rule:
            lists = [np.empty(0, np.uint64)] * len(ends[0]._parent)
            for i in ends[0]._native.indices().tolist():
                lists[i] = as_indices(targets(i), "the targets")
            return Rule.targets(lists)

        return cls("targets", make)

    @classmethod
    def pairs(cls, i: ArrayLike, j: ArrayLike) -> Connect:
        """Each of the sources `i` to the target beside it in `j`. The synapses keep that order."""
        sources, targets = as_indices(i, "`i`"), as_indices(j, "`j`")
        if len(sources) != len(targets):
            raise InvalidInputError(f"`i` has {len(sources)} entries, but `j` has {len(targets)}")
        return cls._fixed("pairs", Rule.pairs(sources, targets))

    @classmethod
    def matrix(cls, rows: Any) -> Connect:
        """The pairs that are true in a matrix with a row for each source, dense or SciPy's."""
        is_sparse = hasattr(rows, "tocoo")
        matrix = rows if is_sparse else np.asarray(rows)
        if matrix.ndim != 2 or matrix.dtype != bool:
            raise InvalidInputError(
                f"expected a matrix of truth values, but got {matrix.dtype} of shape {matrix.shape}"
            )
        if not is_sparse:
            return cls._fixed("matrix", Rule.matrix(matrix.view(np.uint8)))
        canonical = rows.tocsr(copy=True)
        canonical.sum_duplicates()
        pairs = cls.pairs(*canonical.nonzero())

        def make(converter: Converter, ends: Ends) -> Rule:
            sizes = tuple(len(end._parent) for end in ends)
            if canonical.shape != sizes:
                raise InvalidInputError(
                    f"the matrix has the shape {canonical.shape}, but the neurons have {sizes}"
                )
            return pairs._make(converter, ends)

        return cls("matrix", make)

    def self_connections(self, allowed: bool) -> Connect:
        """Whether a neuron may be connected to itself. By default it may."""
        return replace(self, _self_connections=allowed)

    def repeats(self, allowed: bool) -> Connect:
        """Whether a pair may be joined more than once."""
        return replace(self, _repeats=allowed)

    def delay(self, delay: Values) -> Connect:
        """The delay of `on_pre`, rounded to the nearest step."""
        return replace(self, _delay=delay)

    delay_with = delay

    def _rule(self, converter: Converter, ends: Ends) -> Rule:
        delay = None if self._delay is None else converter.convert(self._delay, SECOND, "a delay")
        rule = self._make(converter, ends)
        return rule.with_options(self._self_connections, self._repeats, delay)

    def __repr__(self) -> str:
        return f"<Connect {self._kind}, delay {self._delay!r}>"
