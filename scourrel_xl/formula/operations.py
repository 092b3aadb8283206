"""The NumPy operations that formulas compile to.

NaN stands for a spreadsheet error. NumPy would let some operations swallow one (NaN < 1 is False,
NaN^0 is 1), so those have a careful twin, used only once an error has actually arisen.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any  # a NumPy array or scalar, of floats or booleans
Operation: TypeAlias = Callable[..., Value]


def is_odd_root(exponent: Value) -> Value:
    """Whether an exponent is 1/3, 1/5 and so on: (-8)^(1/3) is -2 in a cell."""
    size = np.clip(np.abs(exponent), 1e-9, 1.0)
    return (size > 1e-9) & (size < 1) & (np.abs(1 / size % 2 - 1) < 1e-13)


def _power(base: Value, exponent: Value) -> Value:
    result = np.power(base, exponent)
    if np.any(base < 0):
        result = np.where(is_odd_root(exponent), _odd_root(base, exponent), result)
    return np.where((base == 0) & (exponent == 0), np.nan, result)


def _odd_root(base: Value, exponent: Value) -> Value:
    return np.copysign(np.power(np.abs(base), exponent), base)


def _choose(test: Value, yes: Value, no: Value) -> Value:
    return np.where(test, yes, no) if test.ndim else yes if test else no


FAST: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "fixed power": np.power,
    "odd root": _odd_root,
    "square": np.square,
    "neg": np.negative,
    "number": lambda logical: np.multiply(logical, 1.0),
    "<": np.less,
    "<=": np.less_equal,
    "=": np.equal,
    "<>": np.not_equal,
    "AND": np.logical_and,
    "OR": np.logical_or,
    "NOT": np.logical_not,
    "IF": _choose,
    "MIN": np.minimum,
    "MAX": np.maximum,
    "floor": np.maximum,
    "ABS": np.abs,
    "ACOS": np.arccos,
    "ASIN": np.arcsin,
    "ATAN": np.arctan,
    "COS": np.cos,
    "COSH": np.cosh,
    "DEGREES": np.degrees,
    "EXP": np.exp,
    "LN": np.log,
    "LOG10": np.log10,
    "RADIANS": np.radians,
    "SIN": np.sin,
    "SINH": np.sinh,
    "SQRT": np.sqrt,
    "TAN": np.tan,
    "TANH": np.tanh,
}
LOGICAL = frozenset({"<", "<=", "=", "<>", "AND", "OR", "NOT"})


def careful(name: str, *args: Value) -> Value:
    """The operation with a spreadsheet's errors: NaN in gives NaN out, and infinity is an error."""
    result = FAST[name](*args)
    if name == "IF":
        return np.where(np.isnan(args[0]), np.nan, result)
    if name in LOGICAL or name == "^":
        result = np.where(np.isnan(args[0]) | np.isnan(args[-1]), np.nan, result)
    return np.where(np.isinf(result), np.nan, result)
