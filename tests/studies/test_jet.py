import math

import pytest

from scourrel_xl.functions import CALIBRATE, MEAN_VALUE, PF_AUTO
from tests.cases import with_means
from tools.validation.jet import OKYAY, RAJARATNAM, RUNS, armoured, size_exponent


@pytest.mark.parametrize(
    ("rows", "df", "pf", "rounding"),
    [
        (OKYAY, 6, 0.152, 5e-4),
        (OKYAY, 8, 0.0626, 5e-5),
        (OKYAY, 12, 0.0105, 5e-5),
        (OKYAY, 15, 0.0025, 5e-5),
        (RAJARATNAM, 6, 7.8e-4, 5e-6),
    ],
)
def test_pf_at_each_depth(rows, df, pf, rounding):
    assert PF_AUTO(with_means(rows, df=df), None, 0.01) == pytest.approx(pf, abs=0.035 * pf + rounding)


def test_each_runs_printed_froude_number_follows_from_its_columns():
    assert [run.d50 for run in RUNS] == [3.37] * 15 + [1.72] * 15
    assert [r.v / math.sqrt(0.0981 * r.b) for r in RUNS] == pytest.approx([r.froude for r in RUNS], abs=0.008)


def test_the_calibration():
    found = dict(CALIBRATE([run.observed for run in RUNS], [run.predicted for run in RUNS]))
    assert [found[x] for x in ("Bias", "COV", "R", "Pairs")] == pytest.approx(
        [0.95, 0.189, 0.976, 30], abs=5e-4
    )


def test_the_two_sands_imply_an_exponent_of_0_70():
    assert size_exponent() == pytest.approx(0.70, abs=0.005)


@pytest.mark.parametrize(("exponent", "helps"), [(0.7, True), (0.5, False)])
def test_a_square_root_law_reverses_the_effect_of_armour(exponent, helps):
    scour = MEAN_VALUE(armoured(25, exponent), "ds")
    assert scour == pytest.approx(3.4633 * 5 ** (1.128 - 2.01 * exponent), rel=1e-4)
    assert (PF_AUTO(armoured(25, exponent)) < 0.0105) == helps
