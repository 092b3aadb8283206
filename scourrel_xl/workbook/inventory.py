"""A pier list and its problem, found in their files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from scourrel_xl._errors import InputError, suggest
from scourrel_xl.problem.cells import Grid, is_blank, keyword
from scourrel_xl.problem.headings import is_header
from scourrel_xl.problem.options import BASES
from scourrel_xl.problem.overrides import Overrides, parse_heading
from scourrel_xl.problem.problem import Problem
from scourrel_xl.workbook.analysis import problem_in
from scourrel_xl.workbook.discover import Found, open_source
from scourrel_xl.workbook.pier_results import Answer, answers
from scourrel_xl.workbook.read import read_sheets

DEFAULT_TARGET = 3.0
_HEADER_WITHIN = 100  # rows


@dataclass(frozen=True)
class Inventory:
    found: Found
    overrides: Overrides
    rows: list[int]
    warnings: list[str]
    target: float

    @property
    def problem(self) -> Problem:
        return self.overrides.problem

    @property
    def basis(self) -> str:
        return (
            f"The target is {self.target:g}. Beta is by FORM, with no simulation beside it, and is for "
            f"{BASES[self.problem.options.basis]}."
        )

    def answers(self) -> Iterator[list[Answer]]:
        return answers(self.found, self.overrides, self.target, self.rows)


def open_inventory(
    listed: Path, problem_file: Path, corr: Path | None, name: str | None, target: float | None
) -> Inventory:
    source = open_source(problem_file, corr)
    names = [found.name for found in source.problems]
    chosen = [found for found in source.problems if name is None or found.name.casefold() == name.casefold()]
    if len(chosen) != 1:
        remedy = suggest(name, names) if name else f"Choose one with --name: {', '.join(names)}."
        raise InputError(
            f"{problem_file.name} holds {len(chosen)} problems{f' named {name}' if name else ''}. {remedy}"
        )
    problem = problem_in(chosen[0], target)
    grid, top = _find_list(read_sheets(listed), problem, listed.name)
    overrides = Overrides(problem, grid, top, extend=False)
    warnings = [*overrides.warnings, *problem.table_warnings(), *source.notes]
    rows = [i for i in range(overrides.first, len(grid)) if not all(map(is_blank, grid[i]))]
    while rows and _is_note(overrides, rows[-1], rows):
        warnings.append(
            f"{grid.place(rows.pop())} is taken for a note or total under the list, and not for a pier."
        )
    if not rows:
        raise InputError(
            f"{grid.place(top)}: the list has no rows under its header. Add a row for each pier."
        )
    given = {column.key for column in overrides.columns if column.field == "mean"}
    if shared := [row.name for row in problem.rows if not row.formula and row.key not in given | {"bias"}]:
        warnings.append(
            f"The list has no column for {', '.join(shared)}, so every pier takes the problem's value."
        )
    stated = problem.options.target
    return Inventory(chosen[0], overrides, rows, warnings, DEFAULT_TARGET if stated is None else stated)


def _is_note(overrides: Overrides, row: int, rows: list[int]) -> bool:
    """A lone text at the end, set off by an empty row or longer than a pier's name; or a total."""
    filled = [cell for cell in overrides.grid[row] if not is_blank(cell)]
    if keyword(str(filled[0])) in ("total", "totals", "grandtotal", "sum", "average", "mean"):
        return True
    text = filled[0] if len(filled) == 1 and isinstance(filled[0], str) else ""
    apart = len(rows) > 1 and rows[-2] < row - 1
    return any(c.isalpha() for c in text) and (apart or len(text.split()) > 3 or ":" in text)


def _find_list(sheets: Sequence[Grid], problem: Problem, name: str) -> tuple[Grid, int]:
    """The sheet and row whose headings name the most of the problem's rows."""
    keys = [row.key for row in problem.rows if not row.formula]
    plain = [sheet for sheet in sheets if not any(map(is_header, sheet[:_HEADER_WITHIN]))]
    scored = []
    for sheet in plain or sheets:
        counts = [
            len({parse_heading(cell, keys) for cell in line} - {None}) for line in sheet[:_HEADER_WITHIN]
        ]
        if any(counts):
            scored.append((max(counts), sheet, counts.index(max(counts))))
    best = [found for found in scored if found[0] == max(count for count, *_ in scored)]
    if not best:
        raise InputError(
            f"{name}: no heading names a row of the problem. Head the columns with these names, any unit in "
            f"brackets: {', '.join(keys[:20])}."
        )
    if len(best) > 1:
        raise InputError(
            f"{name}: the sheets {' and '.join(str(s.sheet) for _, s, _ in best)} each hold a list. Keep one."
        )
    return best[0][1:]
