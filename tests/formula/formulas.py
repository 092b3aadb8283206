"""Seeded random formulas, and their compiled values."""

import random

import numpy as np

from scourrel_xl.formula.compiler import Compiler
from scourrel_xl.formula.parse import parse

VALUES = {"p": 1.7, "q": -0.6, "r": 3.0, "z": 0.0}
CELLS = {"p": "$A$1", "q": "$B$1", "r": "$C$1", "z": "$D$1"}
UNARY = (
    *("ABS", "ACOS", "ASIN", "ATAN", "COS", "COSH", "DEGREES", "EXP", "LN", "LOG", "LOG10"),
    *("RADIANS", "SIGN", "SIN", "SINH", "SQRT", "TAN", "TANH"),
)
LISTS = ("AVERAGE", "MAX", "MIN", "PRODUCT", "SUM")


def compiled(text: str, route: str = "variables") -> float:
    """The value, with the names as variables, as parameters, or as literals that are folded."""
    names, numbers = list(VALUES), list(VALUES.values())
    compiler = Compiler(names if route == "variables" else [], names if route == "parameters" else [])
    if route == "literals":
        for name, value in VALUES.items():
            compiler.define(name, parse(repr(value)))
    compiler.define("result", parse(text))
    program = compiler.program(["result"])
    bound = program.bind(numbers if route == "parameters" else [])
    (result,) = program.run(bound, [np.full(2, x) for x in numbers] if route == "variables" else [])
    return float(np.ravel(result)[0])


class Writer:
    """Writes formulas with `{p}` for each name. Operators are left unbracketed, so precedence counts.

    It keeps off the ground on which spreadsheets differ among themselves: 0^0, a fractional power of a
    negative number, and logicals compared with numbers. test_compiler.py covers those by hand.
    """

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)

    def number(self, depth: int) -> str:
        text = self.term(depth)
        for _ in range(self.rng.randrange(3)):
            text += self.rng.choice(["+", "-", "*", "/", " - ", " * "]) + self.term(depth)
        return text

    def term(self, depth: int) -> str:
        text = self.rng.choice(["", "", "", "-", "+", "--"]) + self.atom(depth)
        return text + self.rng.choice([""] * 12 + ["%", "^2", "^-1", "^3^2", "^-2^2", "^{r}"])

    def atom(self, depth: int) -> str:
        pick = self.rng.choice
        if depth == 0 or self.rng.random() < 0.3:
            return pick(["{p}", "{q}", "{r}", "{p}", "{z}", "2", "0.37", ".5", "1.3E-1", "PI()"])
        a, b, c = (self.number(depth - 1) for _ in range(3))
        test = self.test(depth - 1)
        return pick(
            [
                *(f"{pick(UNARY)}({a})" for _ in range(5)),
                *(f"{pick(LISTS)}({a},{b}, {c})" for _ in range(2)),
                f"({a})",
                f"(1*({test}))",
                f"IF({test},{a},{b})",
                f"(0+IF({test},{a}))",
                f"_xlfn.IFS({test},{a},{self.test(0)},{b})",
                f"POWER(ABS({a})+0.1,{pick(['0.5', '0.43', '{q}', '1/3'])})",
                f"LOG({a},{pick(['2', '{r}', '{q}'])})",
            ]
        )

    def test(self, depth: int) -> str:
        sign = self.rng.choice(["<", "<=", ">", ">=", "=", "<>"])
        if self.rng.random() < 0.3:
            return f"{self.rng.choice(['{r}', '{z}', '{p}'])}{sign}{self.rng.choice('03')}"
        plain = f"{self.number(depth)}{sign}{self.number(0)}+0.0123"
        if self.rng.random() < 0.6:
            return plain
        return self.rng.choice([f"AND({plain},{{p}})", f"OR({plain},{self.test(0)})", f"NOT({plain})"])
