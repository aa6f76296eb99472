"""The size of a unit in SI units, by which a table's values are multiplied."""

import ast
import re

_PREFIXES = "y z a f p n u m c d da h k M G T P E Z Y"
_DECADES = (-24, -21, -18, -15, -12, -9, -6, -3, -2, -1, 1, 2, 3, 6, 9, 12, 15, 18, 21, 24)
PREFIXES = dict(zip(_PREFIXES.split(), _DECADES, strict=True))
NOT_SI = {"gram": -3, "gramme": -3, "liter": -3, "litre": -3, "molar": 3, "M": 3}
SI = (
    "V A F S s Hz m volt amp ampere farad siemens second hertz meter metre ohm coulomb mole mol "
    "kelvin kilogram kilogramme newton pascal joule watt candle lumen radian steradian becquerel "
    "weber tesla henry lux gray sievert katal"
)
NAME = re.compile(rf"({'|'.join(PREFIXES)})??({'|'.join([*NOT_SI, *SI.split()])})([23]?)")


def scale(unit: str) -> float:
    """`mV/ms` gives 1, and `nA` 1e-9."""
    try:
        return _value(ast.parse(unit.strip(), mode="eval").body)
    except (SyntaxError, ValueError):
        # The macro refuses such a unit, with a better message.
        return 1.0


def _value(node: ast.expr) -> float:
    match node:
        case ast.Name(name) if parts := NAME.fullmatch(name):
            decade = PREFIXES.get(parts[1], 0) + NOT_SI.get(parts[2], 0)
            return float(f"1e{decade * int(parts[3] or 1)}")
        case ast.BinOp(left, ast.Mult(), right):
            return _value(left) * _value(right)
        case ast.BinOp(left, ast.Div(), right):
            return _value(left) / _value(right)
        case ast.BinOp(left, ast.Pow(), right):
            return float(_value(left) ** _value(right))
        case _:
            return float(ast.literal_eval(node))
