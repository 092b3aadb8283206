"""The worked examples of HEC-18, IRC:78 and the five studies."""

import numpy as np
import pytest

from scourrel_xl.functions import SCOUR_DS
from tests.problem.tables import mean_of, model_table

FOOT = 0.3048
_POWER = {"ft": 1, "ft/s": 1, "ft2/s": 2, "cfs": 3}
_US = {
    **dict.fromkeys(["b", "y", "y0", "length", "width", "bridge_width", "clearance", "deck_thickness"], "ft"),
    **dict.fromkeys(["debris_width", "debris_thickness"], "ft"),
    **dict.fromkeys(["v", "vc"], "ft/s"),
    **dict.fromkeys(["unit_discharge", "bridge_unit_discharge"], "ft2/s"),
    **dict.fromkeys(["discharge", "bridge_discharge"], "cfs"),
}
PIER = {"b": 4, "length": 59, "y": 10.2, "v": 11.02, "shape": "round"}
SLENDER = {"b": 2.5, "y": 11.5, "v": 9}
DECK = {
    "width": 40,
    "clearance": 8,
    "deck_thickness": 3,
    "discharge": 2000,
    "y": 10,
    "bridge_discharge": 2800,
}
RAFT = {"debris_width": 20, "debris_thickness": 4, "debris_shape": "triangular"}
LIVE = {"unit_discharge": 96.41, "bridge_unit_discharge": 99.95, "y": 6.66, "y0": 6.83, "alpha": 1.45}

# Inputs and depth in feet. The two with a wider tolerance were worked with HEC-18's constants for feet,
# which are not quite its SI ones: 0.0077 for 0.00762, and 11.17 for 11.21.
IN_FEET = [
    ("hec18", PIER, 9.860, 0.003),
    ("hec18", PIER | {"theta": 20}, 28.23, 0.01),
    ("hec18", SLENDER, 6.77, 0.005),
    ("hec18", SLENDER | RAFT, 8.85, 0.006),
    ("hec18", {"b": 4.5, "length": 4.5, "theta": 56, "y": 6.68, "v": 14.59}, 14.038, 0.003),
    ("sheppard_melville", PIER | {"theta": 20, "length": 48, "d50": 7.3}, 23.08, 0.01),
    ("hec18_cohesive", {"b": 4, "v": 11.02, "vc": 10.5}, 12.23, 0.005),
    ("pressure_flow", DECK | {"d50": 15, "regime": "clear water"}, 5.29, 0.06),
    ("pressure_flow", DECK | {"regime": "live bed"}, 8.12, 0.005),
    ("pressure_flow", DECK | {"regime": "live bed", "y": 12, "bridge_discharge": 2200}, 8.05, 0.005),
    ("nchrp_24_20", {"bridge_unit_discharge": 10.1, "y0": 3.5, "d50": FOOT, "alpha": 2.1}, 10.36, 0.05),
    ("nchrp_24_20", LIVE, 3.13, 0.005),
]
LACEY = {"unit_discharge": 78 / 10.45, "silt_factor": 3.5, "y": 0}
IN_METRES = [
    ("irc78", LACEY, 2 * 3.371, 0.001),
    ("irc78", LACEY | {"element": "abutment"}, 4.281, 0.001),
    (
        "contraction_clear_water",
        {"bridge_discharge": 10, "bridge_width": 8, "y0": 0.8, "d50": 5},
        0.262,
        0.001,
    ),
    ("contraction", {"discharge": 10, "width": 20, "bridge_width": 8, "y": 0.8, "d50": 5}, 0.262, 0.001),
]


def scour(model, inputs):
    return SCOUR_DS(model, *(part for pair in inputs.items() for part in pair))


def scaled(inputs, length):
    return {key: x * length ** _POWER[_US[key]] if key in _US else x for key, x in inputs.items()}


def in_feet(model, inputs):
    return scour(model, {f"{k} ({_US[k]})" if k in _US else k: x for k, x in inputs.items()} | {"unit": "ft"})


@pytest.mark.parametrize(("model", "inputs", "depth", "tolerance"), IN_FEET)
def test_an_example_in_feet_holds_in_feet_and_in_metres(model, inputs, depth, tolerance):
    assert in_feet(model, inputs) == pytest.approx(depth, abs=tolerance)
    assert scour(model, scaled(inputs, FOOT)) / FOOT == pytest.approx(in_feet(model, inputs), rel=1e-9)


@pytest.mark.parametrize(("model", "inputs", "depth", "tolerance"), IN_METRES)
def test_an_example_in_metres_holds_in_metres_and_in_feet(model, inputs, depth, tolerance):
    assert scour(model, inputs) == pytest.approx(depth, abs=tolerance)
    assert in_feet(model, scaled(inputs, 1 / FOOT)) * FOOT == pytest.approx(depth, abs=tolerance)


def test_the_two_wider_tolerances_are_wholly_due_to_the_constants_for_feet():
    """A grain size scaled by the ratio of the constants stands in for the other constant."""
    deck, abutment = IN_FEET[7][1], IN_FEET[10][1]
    deck = deck | {"d50": 15 * (0.025 * FOOT / 0.0077) ** 1.5}
    abutment = abutment | {"d50": FOOT * (11.17 * FOOT**0.5 / 6.19) ** 3}
    assert in_feet("pressure_flow", deck) == pytest.approx(5.29, abs=0.007)
    assert in_feet("nchrp_24_20", abutment) == pytest.approx(10.36, abs=0.005)


MAIN = {"b": 2, "y": 8, "v": 1, "d50": 1, "cap_width": 3, "cap_top": 1}
GRADED = {"b": 1, "debris_width": 5, "debris_thickness": 1.5, "d50": 12, "dmax": 100}
BLACKMOUNT = {"b": 0.6, "y": 7.8, "v": 2.88, "d50": 30, "ktheta": 1.91, "cap_width": 1.8, "cap_top": 3.6}
CLAY = {"b": 0.09, "v": 0.28, "froude": 0.29, "clay": 0.19, "water": 0.22, "tau": 5271.42}
TANDEM = {"y": 0.8, "v": 0.85, "d50": 6, "duration": 6}


@pytest.mark.parametrize(
    ("model", "inputs", "depth", "tolerance"),
    [
        ("melville", MAIN | {"ktheta": 1.5}, 8.5091, 1e-4),
        ("melville", MAIN | {"length": 8, "theta": 15}, 8.5, 0.07),  # Melville rounds 1.486 to 1.5
        ("melville", {"b": 2, "y": 8, "v": 1, "d50": 1, "ktheta": 1.5}, 7.2, 1e-9),
        ("melville", {"b": 2, "y": 2, "v": 0.4, "d50": 1, "ktheta": 1.5}, 4.3008, 1e-4),
        ("melville", GRADED | {"y": 6, "v": 3}, 3.65, 0.005),
        ("melville", GRADED | {"y": 3, "v": 1.5}, 2.1, 0.05),
        ("melville", BLACKMOUNT, 5.5566, 1e-4),
        ("khalid", CLAY, 0.07459, 5e-6),
        ("okyay", {"b": 0.3, "v": 7, "y": 4, "d50": 5, "fall_velocity": 0.3}, 3.4633, 1e-4),
        ("rajaratnam", {"b": 0.3, "v": 7, "d50": 5, "drop": 30}, 3.4616, 1e-4),
        ("dual_pier", TANDEM | {"b": 1.6, "spacing": 3.6}, 1.6013, 1e-4),
        ("dual_pier", TANDEM | {"b": 1.8, "spacing": 4.55}, 1.6981, 1e-4),
        # Table 3 of the paper, whose means over the samples lie 0.003 m above the value at the means
        ("dual_pier", TANDEM | {"b": 2, "spacing": 7.2}, 1.748, 0.005),
        ("dual_pier", TANDEM | {"b": 1.8, "spacing": 3.6}, 1.742, 0.005),
        ("dual_pier", TANDEM | {"b": 1.8, "spacing": 5.45}, 1.669, 0.005),
        (
            "richardson",
            {"b": 2, "y": 3, "v": 1.5},
            1.224 * 2**0.65 * 3**0.135 * 1.5**0.43,
            0.001,
        ),  # its eq. 8
    ],
)
def test_the_studies_depths_are_reproduced(model, inputs, depth, tolerance):
    assert scour(model, inputs) == pytest.approx(depth, abs=tolerance)


@pytest.mark.parametrize(
    ("model", "inputs", "step", "value", "tolerance"),
    [
        ("melville", MAIN, "b_e", 2.36, 0.005),
        ("dual_pier", TANDEM | {"b": 1.8, "spacing": 4.55}, "v_c", 1.0, 0.005),
        ("irc78", LACEY, "d_mean", 3.371, 0.001),
        ("sheppard_melville", scaled(IN_FEET[5][1], FOOT), "a", 20.2 * FOOT, 0.05 * FOOT),
        ("sheppard_melville", scaled(IN_FEET[5][1], FOOT), "v_c", 5.2 * FOOT, 0.05 * FOOT),
    ],
)
def test_the_published_intermediate_values_are_reproduced(model, inputs, step, value, tolerance):
    problem = model_table(model, inputs)
    (key,) = (key for key, line in problem.equations.definitions.items() if line.label == step)
    assert mean_of(problem, key) == pytest.approx(value, abs=tolerance)


def test_okyays_runs_give_the_bias_that_the_catalogue_states():
    from_table_1 = {  # (d50 in mm, fall velocity): b in cm, v, y in cm and scour in cm (Yanmaz 2003)
        (3.37, 0.4): "2 1 20 6.5, 2 2 20 17, 2 3 20 24, 2 2 36 8, 2 2 4 28, 2 3 4.6 36, 2 1 4 16, 2 3 36 16, "
        "1 1 20 4, 1 1 4 10, 1 2 4 16, 1 2 20 7, 1 3 20 12, 1 3 36 4, 1 3 4 20",
        (1.72, 0.25): "1 3 36 5, 1 3 20 13, 1 2 20 8, 1 3 4 28, 1 1 20 6, 1 2 4 20, 1 1 4 11, 2 2 20 18, "
        "2 3 20 28, 2 1 20 8, 2 2 36 9.5, 2 3 36 20, 2 2 4 32, 2 1 4 19, 2 3 4.6 44",
    }
    ratios = []
    for (d50, fall), runs in from_table_1.items():
        for b, v, y, observed in (map(float, run.split()) for run in runs.split(",")):
            inputs = {"b": (b, "cm"), "v": v, "y": (y, "cm"), "d50": d50, "fall_velocity": fall}
            problem = model_table("okyay", inputs, "cm")
            assert problem.warnings == ()
            ratios.append(observed / mean_of(problem, "ds"))
    bias = problem.equations.models[0].bias
    found = np.mean(ratios), np.std(ratios, ddof=1) / np.mean(ratios)
    assert found == pytest.approx((bias.mean, bias.cov), abs=0.001)
