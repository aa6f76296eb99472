"""Translates the functions that Brian2 code calls."""

from __future__ import annotations

import itertools
import math
from typing import Any

import brian2

from .._internals import binomial_parameters
from .draft import Draft, UnsupportedError

_SAME_NAMES = (
    "abs arccos arcsin arctan ceil clip cos cosh exp expm1 exprel floor int log log10 log1p "
    "poisson rand randn sign sin sinh sqrt tan tanh timestep"
)
# A script can put a function of its own under such a name, which then is not ours.
_BUILT_IN = {id(brian2.DEFAULT_FUNCTIONS[name]): name for name in _SAME_NAMES.split()}
_MOST_COUNTS = 200


def function_text(draft: Draft, name: str, function: Any) -> str:
    """The name to call in place of a Brian2 function."""
    if id(function) in _BUILT_IN:
        text = _BUILT_IN[id(function)]
    elif (key := ("function", id(function))) in draft.known:
        text = draft.known[key]
    elif type(function) is brian2.TimedArray:
        text = draft.known[key] = draft.new_name(name)
        draft.tables[text] = function
    elif type(function) is brian2.BinomialFunction:
        text = draft.known[key] = _binomial(draft, function)
    else:
        raise UnsupportedError(f"the function `{name}`, which is written in Python or C++")
    draft.uniform.add(text)
    return text


def _binomial(draft: Draft, function: Any) -> str:
    name, given = draft.new_name("binomial"), binomial_parameters(function)
    if "loc" in given:
        draw = f"{float(given['loc'])!r} + {float(given['scale'])!r}*randn()"
        draft.functions.append(f"{name}() = {draw} : 1")
        return name
    n, p = int(given["n"]), float(given["p"])
    rarer = min(p, 1 - p)
    if not 0 <= rarer * n <= _MOST_COUNTS / 4:
        raise UnsupportedError(f"an exact binomial of {n} trials with the probability {p}")
    # The count is the number of values of the distribution function that one draw exceeds.
    first = math.exp(n * math.log1p(-rarer))
    chances = itertools.accumulate(
        range(1, min(n, _MOST_COUNTS)),
        lambda chance, k: chance * (n - k + 1) / k * rarer / (1 - rarer),
        initial=first,
    )
    bounds = itertools.takewhile(lambda it: it < 1 - 1e-14, itertools.accumulate(chances))
    count = " + ".join(["0*u", *(f"int(u > {bound!r})" for bound in bounds)])
    counter = draft.new_name("count")
    draft.functions.append(f"{counter}(u : 1) = {count} : 1")
    draw = f"{counter}(rand())" if rarer == p else f"{n} - {counter}(rand())"
    draft.functions.append(f"{name}() = {draw} : 1")
    return name
