"""A problem solved once for each row of a pier list."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scourrel_xl._errors import AnalysisError, InputError, suggest
from scourrel_xl.methods.design import form_betas, solve_many
from scourrel_xl.methods.form import FormResult
from scourrel_xl.methods.variants import Outcome, Variant, by_equations, model_warnings, solve_all
from scourrel_xl.problem.cells import Grid, is_blank, tidy
from scourrel_xl.problem.headings import is_header
from scourrel_xl.problem.options import BASES
from scourrel_xl.problem.overrides import Overrides, parse_heading
from scourrel_xl.problem.problem import Problem, at_means
from scourrel_xl.workbook.analysis import problem_in
from scourrel_xl.workbook.discover import open_source
from scourrel_xl.workbook.read import read_sheets

DEFAULT_TARGET = 3.0
_BLOCK = 1000
_HEADER_WITHIN = 100  # rows


class Answer(NamedTuple):
    """One pier's results. None stands for no value."""

    row: int
    status: str
    ds: float | None = None
    beta: float | None = None  # infinite where it cannot fail, or always does
    pf: float | None = None
    depth: float | None = None
    governing: str = ""


@dataclass(frozen=True)
class Inventory:
    problem: Problem
    overrides: Overrides
    rows: list[int]
    warnings: list[str]
    target: float

    @property
    def basis(self) -> str:
        return (
            f"The target is {self.target:g}. Beta is by FORM, with no simulation beside it, and is for "
            f"{BASES[self.problem.options.basis]}."
        )

    def answers(self) -> Iterator[list[Answer]]:
        """A block at a time, so that memory stays small however long the list."""
        for start in range(0, len(self.rows), _BLOCK):
            yield _answers(self, self.rows[start : start + _BLOCK])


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
    rows = [i for i in range(top + 1, len(grid)) if not all(map(is_blank, grid[i]))]
    while rows and _is_note(overrides, rows[-1], rows):
        warnings.append(f"{grid.place(rows.pop())} is taken for a note under the list, and not for a pier.")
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
    return Inventory(problem, overrides, rows, warnings, DEFAULT_TARGET if stated is None else stated)


def _is_note(overrides: Overrides, row: int, rows: list[int]) -> bool:
    """A lone text at the end, set off by an empty row or longer than a pier's name."""
    filled = [cell for cell in overrides.grid[row] if not is_blank(cell)]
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


def _variant(overrides: Overrides, row: int) -> tuple[Variant, list[str]]:
    """A blank mean never falls back on the problem's: it is left out if optional, else refused."""
    grid, top = overrides.grid, overrides.top
    blank = [c for c in overrides.columns if c.field == "mean" and is_blank(grid.cell(row, c.at))]
    try:
        if grid.sheet is None and not all(map(is_blank, grid[row][len(grid[top]) :])):
            raise InputError(
                f"{grid.place(row)}: the row has more cells than the header, so its columns may have "
                "shifted. Put double quotes around any cell that holds the separator."
            )
        for column in blank:
            if not overrides.is_optional(column.key):
                raise InputError(f"{grid.place(row, column.at, column.heading)} is blank. Type a value.")
        variant = overrides.apply(row, frozenset(column.key for column in blank))
    except InputError as error:
        return error.with_traceback(None), []
    return variant, [f"{column.heading} is blank, so the equation goes without it." for column in blank]


def _scours(outcomes: Sequence[Outcome]) -> dict[int, float]:
    found: dict[int, float] = {}
    for members in by_equations(outcomes):
        first = next(iter(members.values()))
        if first.options.scour in first.by_key and first.equations.word(first.options.scour) is None:
            found |= zip(
                members, at_means(list(members.values()), [first.options.scour])[0].tolist(), strict=True
            )
    return {i: value for i, value in found.items() if math.isfinite(value)}


def _depths(
    inventory: Inventory, solved: dict[int, FormResult], scours: dict[int, float]
) -> dict[int, float | AnalysisError]:
    key = inventory.problem.options.foundation
    if key not in inventory.problem.by_key or inventory.problem.by_key[key].spec is None:
        return {}
    results = {i: result for i, result in solved.items() if result.beta < math.inf or scours.get(i, 1)}
    problems, betas = [r.problem for r in results.values()], [r.beta for r in results.values()]
    guesses = [_guess(result, scours.get(i, 0.0), inventory.target) for i, result in results.items()]
    return dict(
        zip(
            results,
            solve_many(problems, key, inventory.target, betas, form_betas, 0.01, guesses),
            strict=True,
        )
    )


def _guess(result: FormResult, scour: float, target: float) -> float:
    """As if beta were proportional to the logarithm of the safety factor."""
    depth = result.problem.by_key[result.problem.options.foundation].mean
    if not (scour > 0 and depth > 0):
        return math.nan
    spread = math.log(depth / scour) / result.beta if abs(result.beta) > 1 else 0.3
    spread = float(np.clip(spread, 0.1, 0.6))
    return (
        depth * math.exp(spread * (target - result.beta))
        if abs(result.beta) < 6
        else scour * math.exp(0.3 * target)
    )


def _answers(inventory: Inventory, rows: list[int]) -> list[Answer]:
    variants, notes = zip(*(_variant(inventory.overrides, row) for row in rows), strict=True)
    outcomes = solve_all(variants)
    scours, cautions = _scours(outcomes), model_warnings(outcomes)
    depths = _depths(inventory, {i: r for i, r in enumerate(outcomes) if isinstance(r, FormResult)}, scours)
    plain: Callable[[str], str] = _without_places(inventory.problem)
    answers = []
    for i, (row, outcome) in enumerate(zip(rows, outcomes, strict=True)):
        if not isinstance(outcome, FormResult):
            answers.append(Answer(row, f"error: {plain(str(outcome))}"))
            continue
        depth = depths.get(i)
        warnings = [
            outcome.certainty,
            *notes[i],
            *cautions[i],
            str(depth) if isinstance(depth, AnalysisError) else "",
        ]
        if outcome.undefined_within is not None:
            warnings.append("g is undefined nearer than the design point, which beta takes no account of.")
        status = "warning: " + plain(" ".join(filter(None, warnings))) if any(warnings) else "ok"
        figures = scours.get(i), outcome.beta, outcome.pf, depth if isinstance(depth, float) else None
        answers.append(Answer(row, status, *figures, "" if outcome.certainty else outcome.governing))
    return answers


def _without_places(problem: Problem) -> Callable[[str], str]:
    """A message about a pier should not point at the problem's file."""

    def plain(message: str) -> str:
        for row in problem.rows:
            message = message.replace(f"{row.place}: ", "" if row.formula else f"{row.name}: ")
        return tidy(message) if "\n" in message else message

    return plain
