import re

import pytest

from tests.cases import RELIABILITY
from tools.validation import PAGE, draft
from tools.validation.markup import figure, finished, probability, stale_lines


def test_the_page_is_current():
    assert stale_lines(PAGE.read_text("utf-8"), draft()) == [], "Run python -m tools.validation"


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Tables 7 and 8: Blackmount", 5),
        ("Tables 5 and 6: beta", 32),
        ("Table 1: Okyay", 30),
        ("Table 3: scour and Pf", 11),
        ("Table 4: goodness", 11),
        ("Table 1: the flow", 5),
        ("Table 2: scour", 4),
        ("Figures 1 to 3: lifetime", 5),
        ("Benchmark problems\n", len(RELIABILITY)),
    ],
)
def test_the_page_holds_every_row(heading, rows):
    section = PAGE.read_text("utf-8").partition(f"# {heading}")[2]
    assert len(re.search(r"(?m)^(\|.*\n)+", section)[0].splitlines()) == rows + 2


LINE = f"| 1.51 | {figure(1.5277, '.3f')} | {probability(0.0543, 0.02)} | agrees |\n"


@pytest.mark.parametrize("numbers", ["1.528 | 5.43e-2", "1.527 | 5.43e-2", "1.529 | 5.52e-2"])
def test_a_last_digit_or_sampling_error_is_not_stale(numbers):
    assert not stale_lines(f"| 1.51 | {numbers} | agrees |\r\n", LINE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.528", "1.530"),
        ("1.528", "-1.528"),
        ("5.43e-2", "5.60e-2"),
        ("e-2", "e-3"),
        ("1.51", "1.52"),  # a printed figure has no slack
        ("agrees", "differs"),
        ("\n", "\n\n"),
        (finished(LINE), ""),
    ],
)
def test_any_other_change_is_stale(old, new):
    assert stale_lines(finished(LINE).replace(old, new), LINE)


def test_a_power_of_ten_may_roll_over_and_zero_has_no_sign():
    assert not stale_lines("9.99e-4 0.00", f"{probability(0.9996e-3)} {figure(-1e-6)}")
    assert finished(figure(-1e-6)) == "0.00"


def test_an_error_value_cannot_reach_the_page():
    with pytest.raises(ValueError, match="not a number"):
        figure("#N/A")
