import pytest

from scourrel_xl.functions import CAPACITY_DISCHARGE, PF_LIFETIME
from tools.validation.service_life import (
    CHANNEL,
    PERIODS,
    TABLE_1,
    TABLE_2,
    first_order_covs,
    flood,
    river,
    scour,
)


@pytest.mark.parametrize("b", TABLE_1)
def test_table_1_follows_within_1_per_cent(b):
    printed = [float(x) for x in TABLE_1[b].split()]
    *found, warning = CAPACITY_DISCHARGE(3, b, *CHANNEL)[0]
    assert found == pytest.approx(printed, rel=0.01) and not warning


def test_the_printed_width_of_2_20_does_not_give_the_last_row():
    assert CAPACITY_DISCHARGE(3, 2.2, *CHANNEL)[0][0] < 0.85 * 233


@pytest.mark.parametrize("b", TABLE_2)
def test_table_2_follows_within_15_mm(b):
    for period, (depth, factor) in zip(PERIODS, TABLE_2[b], strict=True):
        assert (scour(b, period), 3 / scour(b, period)) == pytest.approx((depth, factor), abs=0.015)


def test_the_floods():
    assert [flood(period) for period in PERIODS] == pytest.approx([127.8, 153.3, 180.5], abs=0.05)


def test_the_first_order_covs():
    assert first_order_covs() == pytest.approx((0.129, 0.465), abs=5e-4)


@pytest.mark.parametrize(("capacity", "years", "ratio"), [(1097, 50, 94.87), (233, 100, 25.68)])
def test_the_studys_rate_understates_the_risk_25_to_95_fold(capacity, years, ratio):
    ours, theirs = (PF_LIFETIME(river(capacity), "peak", years, rate) for rate in (None, 0.01))
    assert ours / theirs == pytest.approx(ratio, rel=0.01)
