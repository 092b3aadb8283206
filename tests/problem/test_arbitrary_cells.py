"""Whatever is in the cells, the reader gives a problem that works or one of the two errors."""

import datetime
import math
import random

import numpy as np
import pytest

from scourrel_xl import AnalysisError, InputError
from scourrel_xl.probability.distribution import KINDS
from scourrel_xl.problem.table import read_problem

NUMBERS = [0, 0.0, 1, -1, 0.1, 0.5, 2, 3, 40, 1e-3, 1e-9, 1e9, 1e-140, 1e140, -1e140, 5e-324, 1e300]
CELLS = [
    *NUMBERS,
    *KINDS,
    *(None, None, True, False, math.nan, math.inf, 10**400, datetime.date(2020, 1, 1), datetime.timedelta(1)),
    *(
        "",
        " ",
        "\u200b",
        "\x00",
        "-",
        "#N/A",
        "%",
        "1,234",
        "2,5",
        "5%",
        "2 m",
        "3 ft",
        "1e5",
        "²",
        "½",
        "ß",
        "İ",
        "=",
    ),
    *(
        "ft",
        "m/s",
        "mm",
        "deg",
        "(",
        "()",
        "1/",
        "km9 " * 8,
        "x" * 300,
        "y",
        "b",
        "g",
        "square",
        "b (ft)",
        "_",
        '"',
    ),
    *("Name", "Mean", "SD", "Min", "Max", "Para1", "Para2", "COV (%)", "Mean (ft)", "Formula", "Unit"),
    *(
        "y/0",
        "(y*0)^-2+b",
        "y^1e9-b",
        "y/b^0-1",
        'SCOUR_DS("hec18","b",y/0)',
        'SCOUR_DS("hec18","unit",1)',
        '"a"',
        "g+1",
    ),
]
TABLE = [
    ["Name", "Distribution", "Mean", "COV", "Unit", "Formula", "Min", "Max", "Skew"],
    ["y", "gamma", 4, 0.2, "m"],
    ["v", "gev", 2, 0.3, "m/s", None, 0, None, 1],
    ["b", "triangular", None, None, "m", None, 1, 2],
    ["ds", None, None, None, "m", 'SCOUR_DS("richardson")'],
    ["g", None, None, None, None, "5 - ds"],
]
MATRICES = [[[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]], [[None, "y", "v"], ["y", 1, 0.3], ["v", 0.3, 1]]]

pytestmark = pytest.mark.filterwarnings("error")


def works(*arguments):
    try:
        problem = read_problem(*arguments)
        assert all(isinstance(warning, str) for warning in problem.warnings)
        problem.require_limit_state()
        problem.evaluate(["g"])
    except (InputError, AnalysisError):
        return False
    for variable in problem.distributions:
        x = variable.from_normal(np.array([-9.0, 0.0, 9.0]))
        assert np.isfinite(x).all(), arguments
        assert x[0] <= x[1] <= x[2], arguments
    return True


def spoilt(rng, rows, count):
    rows = [row + [None] * (len(rows[0]) - len(row)) for row in rows]
    for _ in range(count):
        rng.choice(rows)[rng.randrange(len(rows[0]))] = rng.choice(CELLS)
    return rows


def test_arbitrary_cells_in_a_table():
    rng = random.Random(1)
    results = [works(spoilt(rng, TABLE, rng.randint(1, 3))) for _ in range(3000)]
    assert 0.1 < np.mean(results) < 0.9


def test_arbitrary_cells_in_a_matrix_and_in_the_options():
    rng = random.Random(2)
    results = [works(TABLE, spoilt(rng, rng.choice(MATRICES), rng.randint(1, 3))) for _ in range(1000)]
    assert 0.01 < np.mean(results) < 0.9
    assert not all([works(TABLE, None, cell) for cell in CELLS])  # noqa: C419 - every cell is to be tried


@pytest.mark.parametrize(
    "columns",
    [["Mean", "SD", "Skew", "Min", "Max", "Mode"], ["Para1", "Para2", "Para3", "Para4", "Min", "Max"]],
)
def test_extreme_figures_for_every_distribution(columns):
    rng, results = random.Random(3), []
    for i in range(3000):
        figures = [rng.choice(NUMBERS) for _ in range(rng.randint(2, 6))]
        other, g = ["z", "normal", None, 1, 1], ["g", None, "x - z"]
        table = [
            ["Name", "Distribution", "Formula", *columns],
            ["x", rng.choice(KINDS), None, *figures],
            other,
            g,
        ]
        results.append(works(table, *([[[1], [0.3, 1]], "correlation=pearson"] if i % 30 == 0 else [])))
    assert 0.05 < np.mean(results) < 0.9
