import math

import pytest
from scipy import optimize

from scourrel_xl import AnalysisError, InputError
from scourrel_xl.functions import CAPACITY_DISCHARGE, CHOKING_LIMIT, ENGELUND_FLOW


@pytest.mark.parametrize(("depth", "slope", "d50", "d65"), [(2, 6e-4, 1, 1), (3, 2e-4, 0.4, 0.55)])
def test_engelund_inverts_his_own_velocity_law(depth, slope, d50, d65):
    """His law with natural logarithms: 2.5 ln is 5.756 log."""
    shields = depth * slope / (1.65e-3 * d50)
    grain = depth * (0.06 + 0.4 * shields**2) / shields
    v = math.sqrt(9.81 * grain * slope) * (6 + 2.5 * math.log(500 * grain / d65))
    expected = [50 * depth * v, depth, v, math.sqrt(9.81 * depth * slope), v / math.sqrt(9.81 * depth)]
    assert ENGELUND_FLOW(50 * depth * v, 50, slope, d50, d65)[0][:5] == pytest.approx(expected, rel=1e-3)


def test_a_bed_at_rest_follows_the_rough_wall_law():
    v = math.sqrt(9.81 * 0.5 * 1e-4) * (6 + 5.75 * math.log10(0.5 / 0.004))
    assert ENGELUND_FLOW(20 * 0.5 * v, 20, 1e-4, 2)[0][1:3] == pytest.approx([0.5, v])


def test_at_the_capacity_richardsons_scour_reaches_the_foundation():
    discharge, depth, v, _, froude, _ = CAPACITY_DISCHARGE(2.5, 1.2, 60, 4e-4, 0.8, 1.0)[0]
    assert 2 * 1.2 * (depth / 1.2) ** 0.35 * froude**0.43 == pytest.approx(2.5)
    assert (discharge, froude) == pytest.approx((60 * depth * v, v / math.sqrt(9.81 * depth)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((500, 40, 0.0015, 1), "above 0.65"),
        ((100, 100, 5e-5, 0.3), "below 0.2"),
        ((20_000, 700, 1e-4, 0.2), "taken as plane"),
        ((100, 40, 0.002, 30), "coarser than sand"),
        ((30, 5, 0.0006, 1), "banks are ignored"),
    ],
)
def test_a_flow_outside_the_method_is_warned_of(arguments, words):
    assert words in ENGELUND_FLOW(*arguments)[0][5]


@pytest.mark.parametrize(("froude", "loss"), [(0.3, 1), (0.6, 0.9), (1, 1)])
def test_at_the_choking_limit_the_opening_is_just_critical(froude, loss):
    def spare_energy(opening):  # for a depth of 1 and g = 1
        return (1 + froude**2 / 2) / loss - 1.5 * (froude / opening) ** (2 / 3)

    assert CHOKING_LIMIT(froude, loss) == pytest.approx(optimize.brentq(spare_energy, 0.01, 2))


@pytest.mark.parametrize(
    ("function", "arguments", "error", "words"),
    [
        (ENGELUND_FLOW, (128, 40, 0.0006, 0.001), InputError, "d50 is 0.001 mm.*not in metres"),
        (ENGELUND_FLOW, (128, 40, 0.0006, 1, 0.0012), InputError, "d65 is 0.0012 mm.*Give d65 in mm"),
        (ENGELUND_FLOW, (128, 40, 0.6, 1), InputError, "slope is 0.6.*fraction"),
        (ENGELUND_FLOW, (0, 40, 0.0006, 1), InputError, "discharge is 0"),
        (ENGELUND_FLOW, (128, None, 0.0006, 1), InputError, "width is blank"),
        (ENGELUND_FLOW, (128, 40, 0.06, 1), AnalysisError, "supercritical"),
        (ENGELUND_FLOW, (1e12, 40, 0.0006, 1), AnalysisError, "No flow depth"),
        (CAPACITY_DISCHARGE, (300, 1, 40, 0.0006, 1), AnalysisError, "No flow depth"),
        (CAPACITY_DISCHARGE, (3, "#N/A", 40, 0.0006, 1), InputError, "b is the error #N/A"),
        (CHOKING_LIMIT, (1.2,), InputError, "up to 1"),
        (CHOKING_LIMIT, (0.5, 90), InputError, "up to 1"),
    ],
)
def test_refusals(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(*arguments)
