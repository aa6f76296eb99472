"""Groups whose summed variables are formed from each other, by synapses made in any order."""

from typing import cast

from adapter.case import Group, Synapses

from .symbols import Dice

TOTALS = ("near", "far", "wide")
RECORDED = ["x", *TOTALS]
STRONGEST_SUM = 4
"""A sum of more terms is scaled down to the strength of this many."""


def random_sums(dice: Dice) -> tuple[list[Group], list[Synapses]]:
    """Two groups, and a sum into most of their totals, each of which reads some total."""
    groups = [_group(dice, name) for name in ("Cells", "Pools")]
    targets = [(group, total) for group in groups for total in TOTALS]
    chosen = dice.sample(targets, dice.randint(2, len(targets)))
    return groups, [
        _synapses(dice, f"Sum{number}", dice.choice(groups), group, total)
        for number, (group, total) in enumerate(chosen)
    ]


def _group(dice: Dice, name: str) -> Group:
    size = dice.randint(130, 200) if dice.chance(0.2) else dice.randint(1, 6)
    lines = [f"{total} : 1" for total in TOTALS] + [
        f"dx/dt = (sin({' + '.join(TOTALS)}) - x)/(5*ms) : 1",
        f"rate = tanh({dice.choice(TOTALS)}) : 1",
    ]
    return {
        "name": name,
        "n": size,
        "equations": "\n".join(lines),
        "method": "euler",
        "initial": {"x": [dice.number(-1, 1) for _ in range(size)]},
    }


def _synapses(dice: Dice, name: str, other: Group, group: Group, total: str) -> Synapses:
    side, far = ("post", "pre") if dice.chance(0.75) else ("pre", "post")
    ends = {side: group, far: other}
    read = dice.choice((*TOTALS, "rate"))
    count = 2 * max(other["n"], group["n"])
    term = f"{dice.number(0.1, 0.4)}*cos({read}_{far}) + 0.1*x_{far}"
    # A strong loop of sums is chaotic, and would blow a difference in rounding up to any size.
    if (terms := count // group["n"]) > STRONGEST_SUM:
        term = f"({term})*{STRONGEST_SUM}/{terms}"
    return cast(
        Synapses,
        {
            "name": name,
            "pre": ends["pre"]["name"],
            "post": ends["post"]["name"],
            "equations": f"{total}_{side} = {term} : 1 (summed)",
            "ports": {side: {total: "1"}, far: {read: "1", "x": "1"}},
            "i": [dice.randrange(ends["pre"]["n"]) for _ in range(count)],
            "j": [dice.randrange(ends["post"]["n"]) for _ in range(count)],
        },
    )
