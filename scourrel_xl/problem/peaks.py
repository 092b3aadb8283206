"""A record of annual flood peaks: a column of numbers, a table with headings, or a USGS peak-flow file."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scourrel_xl._errors import InputError
from scourrel_xl.problem.cells import (
    Cell,
    Grid,
    as_grid,
    decimal_mark,
    is_blank,
    is_error,
    keyword,
    quantity,
    split_unit,
    tidy,
)
from scourrel_xl.problem.series import is_word
from scourrel_xl.scour.units import conversion, is_known

_PEAK = re.compile(
    r"(annual|max|maximum|instantaneous)*(peaks?|peakva|q|qp|qmax|qpeak|amax|(peak|flood)?(stream)?(flows?|discharges?)|floods?)"
)
_YEAR = re.compile(r"(water|hydrological)?(year|yr).*|wy")
_LEFT_OUT = {"7": "historic peaks", "O": "opportunistic peaks", "3": "dam failures"}
_DOUBTFUL = {
    "5": "affected by regulation or diversion",
    "6": "affected by regulation or diversion",
    "C": "affected by changes to the basin",
    "4": "upper bounds",
    "8": "lower bounds",
    "1": "daily means",
}


class Peaks(NamedTuple):
    values: NDArray[np.float64]
    unit: str
    notes: tuple[str, ...]


def _heading(cell: Cell) -> tuple[str, str]:
    """A heading's keyword and unit: `Peak (cfs)`, `peak_cfs` and `Peak, m3/s` alike."""
    if not isinstance(cell, str):
        return "", ""
    name, unit = split_unit(cell)
    if not unit and (match := re.fullmatch(r"(.+?)[_, ]+([^_, ]+)", name)):
        spelt = match[2].casefold().replace("m3s", "m3/s")
        name, unit = (match[1], spelt) if is_known(spelt) and conversion(spelt, "m3/s") else (name, unit)
    return keyword(name), "cfs" if keyword(name) == "peakva" else unit


def _is_peak(cell: Cell) -> bool:
    return bool(_PEAK.fullmatch(_heading(cell)[0]))


def _has_number(line: list[Cell]) -> bool:
    return any(not (is_blank(c) or (isinstance(c, str) and not tidy(c)[0].isdigit())) for c in line)


def _locate(grid: Grid) -> tuple[int, int, list[Cell]]:
    """The first row of data, the column of peaks, and the headings."""
    filled = [i for i, line in enumerate(grid) if not all(map(is_blank, line))]
    for i, following in pairwise(filled):
        named = [j for j, cell in enumerate(grid[i]) if _is_peak(cell)]
        if named and not _has_number(grid[i]) and _has_number(grid[following]):
            if len(named) > 1:
                raise InputError(
                    f"{grid.place(i, named[1])}: two columns could hold the peaks. Keep only one."
                )
            return i + 1, named[0], grid[i]
    data = [i for i in filled if _has_number(grid[i])]
    used = sorted({j for i in data for j, cell in enumerate(grid[i]) if not is_blank(cell)})
    above = [i for i in filled if data and i < data[0]]
    header = grid[above[-1]] if above else []
    others = [j for j in used if not (j < len(header) and _YEAR.fullmatch(_heading(header[j])[0]))]
    if len(others) == 2 and not header and _counts_years([grid.cell(i, used[0]) for i in data]):
        others = others[1:]
    if len(others) != 1:
        raise InputError(
            f"{grid.place(data[0] if data else 0)}: it is not clear where the annual peaks are. Give one "
            "column of them, or head their column Peak."
        )
    return data[0], others[0], header


def _counts_years(cells: list[Cell]) -> bool:
    years = [str(cell).strip().removesuffix(".0") for cell in cells]
    return all(re.fullmatch("(1[89]|20)[0-9]{2}", year) for year in years) and years == sorted(set(years))


def read_peaks(cells: Any) -> Peaks:
    grid = as_grid(cells)
    if len(grid) == 1:
        grid = Grid([cell] for cell in grid[0])
    top, column, header = _locate(grid)
    keys = [_heading(cell)[0] for cell in header]
    unit = _heading(header[column])[1] if column < len(header) else ""
    codes_at, site_at = (keys.index(key) if key in keys else None for key in ("peakcd", "siteno"))
    year_at = next((j for j, key in enumerate(keys) if _YEAR.fullmatch(key) and key != "yearlastpk"), None)
    rows = [i for i in range(top, len(grid)) if not all(map(is_blank, grid[i]))]
    while rows and not _has_number(grid[rows[-1]]) and not is_error(grid.cell(rows[-1], column)):
        rows.pop()  # notes under the table
    mark = decimal_mark((grid.cell(i, column) for i in rows), grid.mark)
    values: list[float] = []
    counts: Counter[str] = Counter()
    seen: dict[str, int] = {}
    for i in rows:
        cell, year = grid.cell(i, column), grid.cell(i, year_at)
        if header and not all(map(is_blank, grid[i][len(header) :])):
            raise InputError(
                f"{grid.place(i, len(header))}: the row has more cells than the header. Remove any thousands "
                "separator, or put double quotes around the number."
            )
        if is_blank(cell):
            counts["rows with no peak are left out"] += 1
            continue
        if is_word(year) and not re.search("[0-9]{2}", str(year)):
            raise InputError(
                f'{grid.place(i, year_at)}: "{year}" is not a year. Remove totals from the record.'
            )
        if grid.cell(i, site_at) != grid.cell(rows[0], site_at):
            raise InputError(
                f"{grid.place(i, site_at)}: a second gauge starts here. Give one gauge's record."
            )
        if not is_blank(year) and seen.setdefault(tidy(str(year)), i) != i:
            raise InputError(
                f"{grid.place(i, year_at)}: this year stands twice. Give one peak for each year."
            )
        codes = set(re.findall(r"[0-9]|[A-Z][a-z]?", str(grid.cell(i, codes_at) or "").removesuffix(".0")))
        if reasons := [_LEFT_OUT[code] for code in sorted(codes & _LEFT_OUT.keys())]:
            counts[f"{reasons[0]} are left out, as they are no part of the systematic record"] += 1
            continue
        counts.update(
            {f"peaks are {_DOUBTFUL[code]}, and are used as they are" for code in codes & _DOUBTFUL.keys()}
        )
        try:
            value, typed = quantity(cell, mark)
            unit = unit or typed
            factor = conversion(typed, unit) if typed else 1.0
            if value < 0 or factor is None or (typed and not conversion(typed, "m3/s")):
                raise InputError(
                    f'is "{cell}", which is no discharge. Correct it, or leave a missing year blank.'
                )
        except InputError as error:
            raise InputError(f"{grid.place(i, column)}: the peak {error}") from None
        values.append(value * factor)
    return Peaks(np.array(values), unit, tuple(f"{n} {what}." for what, n in sorted(counts.items())))
