"""Problem tables for the page, and single numbers out of the functions' results."""

import json
from collections.abc import Iterable
from pathlib import Path
from statistics import NormalDist
from typing import Any, TypeAlias

from scourrel_xl.functions import MEAN_VALUE

Rows: TypeAlias = list[list[Any]]
_HEADER = ["Name", "Distribution", "Mean", "COV", "Unit", "Formula"]


def _cases(name: str) -> dict[str, dict[str, Any]]:
    path = Path(__file__).resolve().parents[2] / "tests" / "cases" / name
    return {case["id"]: case for case in json.loads(path.read_text("utf-8"))}


STUDIES, BENCHMARKS = _cases("studies.json"), _cases("reliability.json")


def rows_of(case: str) -> Rows:
    return STUDIES[case]["table"]


def changed(rows: Rows, column: str, **values: float | str) -> Rows:
    """A copy with one column's cells replaced in the named rows."""
    at, copy = rows[0].index(column), {row[0]: list(row) for row in rows}
    for name, value in values.items():
        copy[name][at] = value
    return list(copy.values())


def extended(rows: Iterable[list[Any]] = (_HEADER,), **more: float | str | tuple[str, float, float]) -> Rows:
    """A copy with more rows, each a constant, a formula or (distribution, mean, COV)."""
    copy = {row[0]: row for row in rows}
    for name, value in more.items():
        if isinstance(value, str):
            copy[name] = [name, None, None, None, None, value]
        else:
            copy[name] = [
                name,
                *(value if isinstance(value, tuple) else ("constant", value, None)),
                None,
                None,
            ]
    return list(copy.values())


def evaluated(rows: Rows, formula: str) -> float:
    """An equation as a study prints it, at a table's means."""
    bare = [[*row[:4], None, row[5]] for row in rows[1:] if not row[5]]
    return MEAN_VALUE(extended([_HEADER, *bare], printed=formula), "printed")


def lookup(result: Any, label: str, column: int | str = 1) -> float:
    """From the last row with this label."""
    at = result[0].index(column) if isinstance(column, str) else column
    return float({row[0]: row for row in result}[label][at])


def beta_of(pf: float) -> float:
    return -NormalDist().inv_cdf(pf)


def pf_of(beta: float) -> float:
    return NormalDist().cdf(-beta)


def described(rows: Rows) -> str:
    """The inputs in a sentence."""
    return "; ".join(
        f"`{name}` {mean:g}{f' {unit}' if unit else ''}{f' ({kind}, COV {cov:g})' if cov else ''}"
        for name, kind, mean, cov, unit, formula in rows[1:]
        if not formula
    )
