"""Markdown in which each computed figure carries the slack that a comparison may allow it."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

_MARKED = re.compile("\x02([^\x03]*)\x03([^\x04]*)\x04")
_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?)"


class Section(NamedTuple):
    unsafe: list[str]  # for the list that opens the page
    parts: list[str]  # headings, paragraphs and tables


def figure(value: float | str, form: str = ".2f", cov: float = 0.0) -> str:
    """A computed number. It may move by one in its last digit, or by `cov`, a simulation's own error."""
    if isinstance(value, str) or not math.isfinite(value):
        raise ValueError(f"A result is {value}, not a number.")
    text = re.sub(r"e\+?(-?)0?(?=[0-9])", r"e\1", f"{value:z{form}}")
    last_digit = 10.0 ** int(Decimal(text).as_tuple().exponent)
    return f"\x02{text}\x03{1.01 * last_digit + cov * abs(value)}\x04"


def probability(value: float | str, cov: float = 0.0) -> str:
    return figure(value, ".2e", cov)


def table(header: str, rows: Iterable[Sequence[str]]) -> str:
    """`header` is the headings, separated by bars."""
    headings = header.split("|")
    lines = [" | ".join(cell for cell, _ in zip(row, headings, strict=True)) for row in (headings, *rows)]
    return "\n".join([f"| {lines[0]} |", "|---" * len(headings) + "|", *(f"| {x} |" for x in lines[1:])])


def finished(draft: str) -> str:
    return _MARKED.sub(r"\1", draft)


def stale_lines(saved: str, draft: str) -> list[tuple[str, str]]:
    """Each saved line, with its replacement, that differs by a word or by more than a figure's slack."""
    pairs = zip_longest(saved.splitlines(), draft.splitlines(), fillvalue="(no line)")
    return [(old, finished(new)) for old, new in pairs if not _agrees(old, new)]


def _agrees(saved: str, draft: str) -> bool:
    pieces = _MARKED.split(draft)
    match = re.fullmatch(_NUMBER.join(map(re.escape, pieces[::3])), saved)
    return match is not None and all(
        abs(float(old) - float(new)) <= float(slack)
        for old, new, slack in zip(match.groups(), pieces[1::3], pieces[2::3], strict=True)
    )
