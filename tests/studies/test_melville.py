"""Expected values are from an independent implementation, unless they are said to be printed."""

import pytest
from scipy import special

from scourrel_xl.functions import BETA_FORM, BETA_VS_SF, MEAN_VALUE, PF_AUTO, SCOUR_STEPS, SOLVE_FOR_BETA
from tests.cases import STUDIES, with_means
from tools.validation.melville import BLACKMOUNT, FLOOD, HELD, MAIN, UNIFORM
from tools.validation.problems import extended, lookup


@pytest.mark.parametrize("case", STUDIES.values(), ids=STUDIES)
def test_scour_at_the_means_of_every_study(case):
    assert MEAN_VALUE(case["table"], "ds") == pytest.approx(case["ds_at_mean"], abs=6e-5)


def test_the_cap_gives_melvilles_equivalent_width():
    assert lookup(SCOUR_STEPS(MAIN), "b_e") == pytest.approx(2.36, abs=0.005)


@pytest.mark.parametrize(("rows", "beta"), [(MAIN, 1.60), (FLOOD, 1.53)])
def test_the_simulated_betas(rows, beta):
    assert -special.ndtri(PF_AUTO(rows, None, 0.005)) == pytest.approx(beta, abs=0.013)


@pytest.mark.parametrize(("rows", "factor"), [(MAIN, 1.94), (FLOOD, 2.70)])
def test_the_safety_factor_for_beta_3(rows, factor):
    assert SOLVE_FOR_BETA(rows, "df", 3) / MEAN_VALUE(rows, "ds") == pytest.approx(factor, abs=0.005)
    assert BETA_VS_SF(rows, factor)[1][2] == pytest.approx(3, abs=0.012)


def test_the_printed_factor_for_beta_3_gives_the_flood_pier_only_1_29():
    assert BETA_VS_SF(FLOOD, 1.63)[1][2] == pytest.approx(1.29, abs=0.01)


@pytest.mark.parametrize(("df", "beta"), [(4.5, 0), (6.6, 1.69), (9, 3.11), (11.25, 4.14), (13.5, 4.96)])
def test_blackmount_with_its_scour_held(df, beta):
    assert BETA_FORM(with_means(HELD, df=df)) == pytest.approx(beta, abs=0.005)  # given to two places


def test_blackmount_from_its_printed_inputs():
    assert (MEAN_VALUE(BLACKMOUNT, "ds"), BETA_FORM(BLACKMOUNT)) == pytest.approx((5.56, 0.51), abs=0.005)


def test_debris_lowers_beta_and_a_graded_bed_raises_it():
    raft = extended(UNIFORM, debris_width=6.0, debris_thickness=1.5)
    assert BETA_FORM(raft) + 0.1 < 2.271 < BETA_FORM(extended(UNIFORM, dmax=10.0)) - 0.1
