"""Every distribution against its textbook distribution function, in mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from scourrel_xl import InputError
from scourrel_xl.probability.distribution import BOUNDED, KINDS, Spec, build

SPECS = [
    Spec("normal", -4, 1.5),
    *(Spec(kind, 4, sd) for kind in ("lognormal", "weibull", "gamma") for sd in (0.2, 1.5, 5)),
    *(Spec(kind, 4, 1.5) for kind in ("uniform", "triangular", "gumbel", "exponential", "pert")),
    *(Spec(kind, low=0, mode=mode, high=7) for kind in ("triangular", "pert") for mode in (0, 2)),
    Spec("beta", 0.3, 0.1),
    Spec("beta", 4, 3, low=0, high=10),
    *(Spec("gev", 4, 1.5, skew=skew) for skew in (-0.5, 0.6, 1.1395471, 1.14, 2.5)),
    *(Spec("lognormal3", 4, 1.5, skew=skew) for skew in (-1, 0, 0.01, 2)),
    *(Spec("logpearson3", 4, 1.5, skew=skew) for skew in (0.3, 1, 1.177734375, 2.5)),
]
TRUNCATED = [
    spec._replace(low=low, high=high)
    for spec in SPECS
    if spec.kind not in BOUNDED and spec.sd == 1.5
    for low, high in ((spec.mean - 1, None), (None, spec.mean + 1), (spec.mean + 1, spec.mean + 2))
]
SCORES = (-9, -6, -1.3, 0.4, 6, 9)


def label(spec):
    return "-".join(str(part) for part in spec)


def textbook_cdf(family, parameters, x):
    """test_moments_are_those_typed ties the parameters to the table, and this ties the tails to them."""
    a, b, c, d = [*map(mp.mpf, parameters), None, None][:4]
    if family == "normal":
        return mp.ncdf(x, a, b)
    if family == "gumbel":
        return mp.exp(-mp.exp((a - x) / b))
    if family == "exponential":
        return 1 - mp.exp(min((a - x) / b, 0))
    if family == "uniform":
        return min(max((x - a) / (b - a), 0), 1)
    if family == "triangular":
        if not a < x < c:
            return mp.mpf(x >= c)
        return (x - a) ** 2 / ((c - a) * (b - a)) if x < b else 1 - (c - x) ** 2 / ((c - a) * (c - b))
    if family == "beta":
        return mp.betainc(a, b, 0, min(max((x - c) / (d - c), 0), 1), regularized=True)
    if family == "gev":
        return mp.exp(-((1 + c * (x - a) / b) ** (-1 / c))) if 1 + c * (x - a) / b > 0 else mp.mpf(c < 0)
    if family == "lognormal3":
        return mp.ncdf(mp.log((x - a) / b) / c) if (x - a) / b > 0 else mp.mpf(b < 0)
    if family == "lognormal":
        return mp.ncdf(mp.log(x), a, b)
    if family == "weibull":
        return 1 - mp.exp(-((x / b) ** a))
    if family == "gamma":
        return mp.gammainc(a, 0, x / b, regularized=True)
    below = mp.gammainc(c, 0, max((mp.log(x) - a) / b, 0), regularized=True)
    return below if b > 0 else 1 - below


def test_every_kind_is_covered():
    assert {spec.kind for spec in SPECS} == set(KINDS)
    assert {spec.kind for spec in TRUNCATED} == set(KINDS) - BOUNDED


@pytest.mark.parametrize("spec", SPECS + TRUNCATED, ids=label)
@pytest.mark.filterwarnings("error")
def test_both_tails_are_right_to_nine_standard_deviations(spec):
    variable = build(spec)
    with mp.workdps(50):

        def cdf(x):
            return textbook_cdf(variable.family.name, variable.parameters, mp.mpf(x))

        first, last = 0 if spec.low is None else cdf(spec.low), 1 if spec.high is None else cdf(spec.high)
        for n, x in zip(SCORES, variable.from_normal(np.array(SCORES, dtype=float)), strict=True):
            assert (
                cdf(x - 1e-11 * abs(x)) <= first + (last - first) * mp.ncdf(n) <= cdf(x + 1e-11 * abs(x))
            ), n


@pytest.mark.parametrize("spec", [spec for spec in SPECS if spec.mean is not None], ids=label)
def test_moments_are_those_typed(spec):
    n = np.linspace(-20, 20, 8001)
    x, weights = build(spec).from_normal(n), stats.norm.pdf(n) * (n[1] - n[0])
    assert weights @ x == pytest.approx(spec.mean, rel=1e-6)
    assert math.sqrt(weights @ (x - spec.mean) ** 2) == pytest.approx(spec.sd, rel=1e-6)
    if spec.skew is not None:
        assert weights @ ((x - spec.mean) / spec.sd) ** 3 == pytest.approx(spec.skew, abs=1e-5)


@pytest.mark.parametrize(
    ("spec", "reference"),
    [
        (Spec("uniform", low=1, high=4), stats.uniform(1, 3)),
        (Spec("triangular", low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
        (Spec("triangular", 8 / 3, low=1, high=5), stats.triang(0.25, 1, 4)),
        (Spec("triangular", low=1, mode=1, high=5), stats.triang(0, 1, 4)),
        (Spec("triangular", low=1, mode=5, high=5), stats.triang(1, 1, 4)),
        (Spec("triangular", 3, 2 / 6**0.5), stats.triang(0.5, 1, 4)),
        (Spec("pert", low=1, mode=2, high=5), stats.beta(2, 4, 1, 4)),
        (Spec("pert", 14 / 6, low=1, high=5), stats.beta(2, 4, 1, 4)),
        (Spec("exponential", 5, 2), stats.expon(3, 2)),
        (Spec("normal", 1, 2, low=13), stats.truncnorm(6, np.inf, 1, 2)),
    ],
)
def test_limits_and_mode_describe_the_distribution_that_scipy_gives(spec, reference):
    variable, n = build(spec), np.array([-2.0, 0.3, 2.0])
    assert variable.from_normal(n) == pytest.approx(reference.ppf(stats.norm.cdf(n)))
    moments = (1, 2) if variable.cut else (reference.mean(), reference.std())
    assert (variable.mean, variable.sd) == pytest.approx(moments)


@pytest.mark.parametrize("spec", SPECS + TRUNCATED[:3], ids=label)
def test_direct_draws_follow_the_inverse_transform(spec):
    variable, n, size = build(spec), np.array([-2.5, -1, 0, 0.5, 1.5, 2.5]), 40_000
    draws, expected = variable.draw(np.random.default_rng(3), size), stats.norm.cdf(n)
    found = (draws[:, None] <= variable.from_normal(n)).mean(axis=0)
    assert np.all(np.abs(found - expected) < 4 * np.sqrt(expected * (1 - expected) / size))


@pytest.mark.parametrize("kind", ["normal", "gumbel"])
def test_rounding_never_carries_a_truncated_variable_past_its_limit(kind):
    for mean in np.linspace(0.1, 3, 100):
        variable = build(Spec(kind, mean, 1.3, low=0, high=3.7))
        low, high = variable.from_normal(np.array([-12.0, 12.0]))
        assert 0 <= low < 1e-9
        assert 3.7 - 1e-9 < high <= 3.7


@pytest.mark.parametrize("kind", KINDS)
def test_a_spread_of_zero_is_a_constant(kind):
    assert build(Spec(kind, 0.4, 0)) == 0.4


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (Spec("normal", 1), "no spread"),
        (Spec("normal", None, 1), "no Mean"),
        (Spec("normal", 1, -1), "negative"),
        (Spec("normal", 1, 1, low=3, high=2), "Swap them"),
        (Spec("normal", 1, 1, low=50), "cut off all"),
        (Spec("lognormal", -1, 1), "above 0"),
        (Spec("gev", 1, 1), "no Skew"),
        (Spec("gev", 1, 1, skew=-50), "cannot have a skew"),
        (Spec("logpearson3", 1, 0.5, skew=-5), "not its logarithm"),
        (Spec("uniform", 5, 1, low=0, high=10), "either by Mean and spread"),
        (Spec("triangular", 5, 1, mode=4), "Mode is 4"),
        (Spec("triangular", low=0, mode=11, high=10), "outside Min and Max"),
        (Spec("beta", 2, 0.1), "blank means 0 and 1"),
        (Spec("beta", 0.5, 0.5), "no beta distribution"),
        (Spec("gamma", 1e140, 1e-140), "too large or too small"),
    ],
    ids=lambda value: value if isinstance(value, str) else value.kind,
)
def test_an_impossible_distribution_is_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        build(spec)
