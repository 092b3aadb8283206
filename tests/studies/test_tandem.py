import math

import numpy as np
import pytest
from scipy import special

from scourrel_xl.functions import PF_AUTO, SCOUR_STEPS, SIM_STATS
from tests.cases import STUDIES, with_means
from tools.validation.problems import lookup
from tools.validation.tandem import TABLE_3, case, verdicts


@pytest.mark.parametrize("name", ["1A", "2A", "2C"])
def test_the_pages_cases_are_the_reference_tables(name):
    assert case(name) == STUDIES[f"dual-{name}"]["table"]


@pytest.mark.parametrize("name", TABLE_3)
def test_table_3s_means_and_covs_and_its_normal_curve(name):
    mean, cov, pf = TABLE_3[name]
    found = dict(SIM_STATS(case(name), "ds", None, 400_000))
    assert found["Mean"] == pytest.approx(mean, abs=0.003)
    assert found["COV"] == pytest.approx(cov, abs=0.001)
    assert (2 - found["Mean"]) / found["SD"] == pytest.approx(-special.ndtri(float(pf)), abs=0.07)


def test_the_threshold_velocity():
    assert lookup(SCOUR_STEPS(case("2A")), "v_c") == pytest.approx(1.0, abs=0.005)


def test_a_safety_factor_of_1_3_does_not_keep_case_1b_within_1e_3():
    """By eq. 3, scour over that at the means exceeds 1.3 when d50 falls far enough, given y and v."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    rest = np.outer(np.maximum(1 + 0.2 * nodes, 0) ** 0.155, (1 + 0.02 * nodes) ** 2.357)
    exact = weights @ special.ndtr(((rest / 1.3) ** (1 / 0.994) - 1) / 0.075) @ weights / (2 * math.pi)
    found = PF_AUTO(with_means(case("1B"), df=1.3 * 1.6013), None, 0.02)
    assert found == pytest.approx(exact, rel=0.07) and found > 3e-3


@pytest.mark.parametrize("name", TABLE_3)
def test_the_verdicts_of_table_4_that_do_not_turn_on_the_seed(name):
    normal, _, lognormal3, _, pearson, _, *best = verdicts(name)
    if name.endswith("C"):
        assert best == ["none", "none"]
    else:
        assert normal[0] == "R" and lognormal3[1] == pearson[1] == "A"
