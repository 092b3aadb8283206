"""The Nataf correction against closed forms and against simulation."""

import math

import numpy as np
import pytest

from scourrel_xl import InputError
from scourrel_xl.probability.distribution import Spec, build
from scourrel_xl.probability.nataf import moments, normal_correlation

NORMAL, UNIFORM = build(Spec("normal", 3, 2)), build(Spec("uniform", 3, 2))
LOGNORMAL, NARROW = build(Spec("lognormal", 1, 1)), build(Spec("lognormal", 10, 3))


@pytest.mark.parametrize("rho", [-0.45, 0.05, 0.7])
@pytest.mark.parametrize(
    ("first", "second", "exact"),
    [
        (NORMAL, NORMAL, lambda rho: rho),
        (NORMAL, LOGNORMAL, lambda rho: rho / math.sqrt(math.log(2))),
        (LOGNORMAL, NARROW, lambda rho: math.log(1 + 0.3 * rho) / math.sqrt(math.log(2) * math.log(1.09))),
        (UNIFORM, UNIFORM, lambda rho: 2 * math.sin(math.pi * rho / 6)),
        (UNIFORM, NORMAL, lambda rho: rho * math.sqrt(math.pi / 3)),
    ],
)
def test_the_correction_matches_the_closed_form(first, second, exact, rho):
    assert normal_correlation(first, second, rho) == pytest.approx(exact(rho), abs=1e-8)


def test_samples_of_awkward_distributions_have_the_correlation_asked_for():
    first, second = build(Spec("gumbel", 3, 2, high=5)), build(Spec("triangular", low=0, mode=1, high=9))
    rho = normal_correlation(first, second, 0.8)
    a, b = np.random.default_rng(1).standard_normal((2, 400_000))
    x, y = first.from_normal(a), second.from_normal(rho * a + math.sqrt(1 - rho**2) * b)
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(0.8, abs=0.002)


def test_an_impossible_correlation_is_refused_with_the_limit():
    with pytest.raises(InputError, match=r"-0\.7 is impossible.*the limit is -0\.5\."):
        normal_correlation(LOGNORMAL, LOGNORMAL, -0.7)


def test_moments_include_the_truncation():
    half_normal = build(Spec("normal", 0, 1, low=0))
    assert moments(half_normal) == pytest.approx((math.sqrt(2 / math.pi), math.sqrt(1 - 2 / math.pi)))
