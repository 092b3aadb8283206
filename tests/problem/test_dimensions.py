"""Units in a table: only a model converts, and arithmetic that mixes them is caught."""

import pytest

from scourrel_xl.problem.table import read_problem
from tests.problem.tables import HEADER, constant, formula, mean_of, model_table, refusal, warned

KNOWN = [
    *(
        constant("df", 20, "ft"),
        constant("ds", 3, "m"),
        constant("cover", 1, "metres"),
        constant("bias", 1.5),
    ),
    *(constant("d50", 4, "mm"), constant("v", 2, "m/s"), constant("theta", 30, "deg")),
]
FLOW = [constant("y", 40), constant("v", 9), constant("d50", 1)]  # deep and fast: 2.4 b by Melville
MELVILLE = formula("ds", 'SCOUR_DS("melville")')


def with_g(text, *rows):
    return read_problem([HEADER, *KNOWN, *rows, formula("g", text)])


@pytest.mark.parametrize(
    "text",
    [
        "df - ds",
        "df - bias*ds",
        "df - 1.5*(ds + cover)",
        "MAX(df, ds)",
        "IF(df > ds, 1, -1)",
        "ds - v",
        "SUM(ds, d50)",
    ],
)
def test_mixing_units_is_refused(text):
    assert "different units" in refusal(text, read=with_g)


def test_a_unit_is_followed_through_a_row_that_has_none():
    assert "ft and m" in refusal("df - total", formula("total", "bias*ds"), read=with_g)


def test_a_scour_row_with_no_unit_is_in_metres():
    rows = [*FLOW, constant("b", 1), constant("df", 20, "ft"), MELVILLE, formula("g", "df - ds")]
    assert "ft and m" in refusal([HEADER, *rows])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("ds - cover", 2), ("0.3048*df - ds", 3.096), ("ds - d50/1000", 2.996), ("ds - v^2/(2*10)", 2.8)],
        *[
            ("df - bias", 18.5),
            ("1000*ds/d50 - 50", 700),
            ("0.3048*df/ds - 1", 1.032),
            ("SIN(RADIANS(theta))", 0.5),
        ],
        *[("SIN(theta*PI()/180)", 0.5), ("SQRT(cover) - SQRT(d50/1000)", 1 - 0.004**0.5)],
    ],
)
def test_sound_arithmetic_uses_the_numbers_as_typed(text, value):
    problem = with_g(text)
    assert mean_of(problem, "g") == pytest.approx(value)
    assert not warned(problem, "(g)")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("df/ds - 1", "multiply the ratio by 0.3048"),
        ("LN(df/(bias*ds))", "multiply the ratio by 0.3048"),
        ("(ds/d50)^0.2", "multiply the ratio by 1000"),
        ("ds*SIN(theta)", "SIN takes radians"),
    ],
)
def test_arithmetic_that_is_probably_wrong_is_warned_of(text, words):
    assert warned(with_g(text), "(g)", words)


def test_a_row_whose_unit_is_not_its_formulas_is_refused():
    assert "multiply by 0.3048" in refusal("depth", formula("depth", "df", "m"), read=with_g)


@pytest.mark.parametrize(
    "row",
    [
        constant("b", 5, "feet"),
        constant("b (ft)", 5),
        constant("b", "5 ft"),
        constant("b", 60, "in"),
        constant("b", 1.524),
    ],
)
def test_a_model_converts_its_inputs_and_its_result(row):
    problem = read_problem([HEADER, *FLOW, row, formula("ds", MELVILLE[-1], "ft")])
    assert mean_of(problem, "ds") == pytest.approx(12)


@pytest.mark.parametrize("call", ['"b", 2*half', '"b", half + half', '"b (ft)", 5', '"b (m)", 0.3048*2*half'])
def test_a_model_converts_a_formula_given_to_it(call):
    rows = [*FLOW, constant("half", 2.5, "ft"), formula("ds", f'SCOUR_DS("melville", {call})', "ft")]
    assert mean_of(read_problem([HEADER, *rows]), "ds") == pytest.approx(12)


def test_a_model_converts_a_velocity_worked_out_in_feet():
    rows = [
        constant("q", 600, "cfs"),
        constant("w", 20, "ft"),
        constant("y", 10, "ft"),
        constant("b", 1, "m"),
    ]
    problem = read_problem(
        [HEADER, *rows, formula("v", "q/(w*y)"), formula("ds", 'SCOUR_DS("richardson")', "m")]
    )
    assert mean_of(problem, "ds") == pytest.approx(1.224 * 3.048**0.135 * 0.9144**0.43, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "text", "unit"),
    [("d50", "1000*x", "m"), ("b", "0.3048*x", "ft"), ("b", "1.2*x*0.3048", "ft"), ("b", "x/3.28", "ft")],
)
def test_an_input_that_the_user_converted_is_not_converted_again(name, text, unit):
    others = [row for row in (*FLOW, constant("b", 1)) if row[0] != name]
    assert "is unclear" in refusal([HEADER, *others, constant("x", 0.5, unit), formula(name, text), MELVILLE])


@pytest.mark.parametrize(("name", "unit"), [("b", "m/s"), ("v", "m"), ("b", "cubits"), ("k3", "m")])
def test_the_wrong_kind_of_unit_on_an_input_is_refused(name, unit):
    message = refusal("hec18", {"b": 1, "y": 4, "v": 3, name: (1.1, unit)}, read=model_table)
    assert f'({name}): {name} cannot be in "{unit}"' in message


def test_a_percentage_is_converted_for_a_model():
    clay = {
        "b": 0.09,
        "v": 0.28,
        "froude": 0.29,
        "clay": (19, "%"),
        "water": "22%",
        "tau": (0.527142, "N/cm2"),
    }
    assert mean_of(model_table("khalid", clay), "ds") == pytest.approx(0.07459, abs=5e-6)


def test_a_blank_unit_among_feet_is_warned_of():
    problem = model_table("hec18", {"b": 4, "y": (10, "ft"), "v": (9, "ft/s")}, unit=None)
    assert warned(problem, "Row 2 (b)", "read in m")
    assert warned(problem, "Row 5 (ds)", "in metres")
    assert model_table("hec18", {"b": (4, "ft"), "y": (10, "ft"), "v": (9, "ft/s")}, "ft").warnings == ()
