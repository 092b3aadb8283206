import pytest

from scourrel_xl import InputError
from scourrel_xl.functions import MEAN_VALUE, MODEL_BIAS, SCOUR_DS, SCOUR_STEPS
from tests.cases import CASES

NAMES, VALUES = ["b (ft)", "y (ft)", "v (ft/s)"], [4, 10.2, 11.02]  # HEC-18's first example: 9.860 ft


@pytest.mark.parametrize(
    "pairs",
    [
        [[NAMES], [VALUES]],
        [[[name] for name in NAMES], [[value] for value in VALUES]],
        [[[*NAMES, "theta", None]], [[*VALUES, None, None]]],
        ["B", "4 ft", " y [feet]", "10.2", "v", 11.02 * 0.3048, "shape", "Round nose"],
    ],
)
def test_pairs_as_cells_or_ranges(pairs):
    assert SCOUR_DS("HEC-18", *pairs, "unit", "ft") == pytest.approx(9.860, rel=1e-3)
    assert SCOUR_DS("hec18", *pairs) == pytest.approx(9.860 * 0.3048, rel=1e-3)


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (["b", 1, "y", 2, "v"], "pairs"),
        ([NAMES, [1, 2]], "equal size"),
        ([NAMES, VALUES, "lenght", 9], "Did you mean length"),
        ([NAMES, VALUES, "b", 9], "twice"),
        ([NAMES, [4, None, 11]], "needs y"),
        ([NAMES, [4, "#REF!", 11]], "#REF!"),
        ([NAMES, [-4, 10, 11]], "impossible"),
        ([NAMES, ["4 m", 10, 11]], "one unit"),
        ([NAMES, VALUES, "unit", "kPa"], "length"),
    ],
)
def test_bad_pairs_are_refused(pairs, words):
    with pytest.raises(InputError, match=words):
        SCOUR_DS("hec18", *pairs)


def test_the_steps_of_a_table_and_the_warnings_of_a_call():
    rows = CASES["melville-main-channel"]["table"]
    steps = {line[0]: line[1] for line in SCOUR_STEPS(rows)}
    assert (steps["b_e"], steps["ds"], MEAN_VALUE(rows, "DS")) == pytest.approx(
        (2.364, 8.509, 8.509), abs=1e-3
    )
    warnings = [
        line[3]
        for line in SCOUR_STEPS("melville", ["b", "y", "v", "d50"], [1, 2, 1, 0.001])
        if line[0] == "Warning"
    ]
    assert any("metres" in warning for warning in warnings)


def test_a_models_default_bias_states_its_basis():
    assert MODEL_BIAS("hec18")[0][:2] == [0.718, 0.334]
    assert "assumption" in MODEL_BIAS("froehlich")[0][2]
