import numpy as np
import pytest

from scourrel_xl.functions import BETA_VS_SF, DESIGN_POINT, MEAN_VALUE
from tests.cases import RELIABILITY
from tools.validation.clay import FACTORS, FITTED_COVS, PRINTED_COVS, TABLE_4, TABLES_5_AND_6, betas
from tools.validation.problems import lookup

INDEPENDENTLY = {  # (normal, correlated)
    (False, False): [0.058, 0.884, 1.645, 2.351, 3.009, 3.625, 4.205, 4.752],
    (False, True): [0.055, 0.849, 1.579, 2.256, 2.887, 3.478, 4.034, 4.558],
    (True, False): [0, 0.844, 1.658, 2.443, 3.198, 3.927, 4.630, 5.309],
    (True, True): [0, 0.810, 1.591, 2.342, 3.065, 3.762, 4.434, 5.083],
}


def test_scour_at_the_means():
    assert MEAN_VALUE(PRINTED_COVS, "ds") == pytest.approx(0.07459, abs=5e-6)


@pytest.mark.parametrize("case", INDEPENDENTLY)
def test_the_printed_covs(case):
    assert betas(PRINTED_COVS, *case) == pytest.approx(INDEPENDENTLY[case], abs=0.002)


@pytest.mark.parametrize("case", TABLES_5_AND_6)
def test_the_fitted_covs_give_the_printed_betas(case):
    printed = [float(beta) for beta in TABLES_5_AND_6[case][0].split()]
    assert betas(FITTED_COVS, *case) == pytest.approx(printed, abs=0.01)


def test_the_matrix_that_is_accepted_above_is_asymmetric_and_nearly_singular():
    assert (TABLE_4[2][5], TABLE_4[5][2]) == (-0.006, -0.005)
    assert np.linalg.eigvalsh(TABLE_4)[0] == pytest.approx(0.009, abs=5e-4)


def test_equation_15_with_a_plus_sign():
    assert BETA_VS_SF(FITTED_COVS, FACTORS)[1][6:9] == pytest.approx([0.1737, 0.9542, 0.9943], abs=5e-4)


@pytest.mark.parametrize(("rows", "dominant"), [(PRINTED_COVS, "v"), (FITTED_COVS, "froude")])
def test_the_froude_number_dominates_only_with_its_fitted_cov(rows, dominant):
    assert max(DESIGN_POINT(rows)[1:8], key=lambda line: abs(line[5]))[0] == dominant


def test_low_and_tangs_published_design_point():
    beam = RELIABILITY["low-tang-beam-nonnormal"]
    point = DESIGN_POINT(beam["table"], beam["corr"])
    found = [lookup(point, name, "x*") for name in ("yield_stress", "modulus", "moment")]
    assert found == pytest.approx([33.785, 47.757, 1613.5], rel=4e-5)
