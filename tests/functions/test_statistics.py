import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from scourrel_xl import AnalysisError, InputError
from scourrel_xl.functions import FIRST_ORDER, FIT_DISTRIBUTIONS, SIM_CONVERGENCE, SIM_HISTOGRAM, SIM_STATS
from tests.cases import standard, table

SKEWED = table("EXP(a)", a=("normal", 0, 0.3))
EXACT = stats.lognorm(0.3)
SAMPLE = np.random.default_rng(3).gamma(6, 2, 400) + 5


def fits(data):
    header, *lines = FIT_DISTRIBUTIONS(data)
    return {line[0]: dict(zip(header, line, strict=True)) for line in lines}


def test_statistics_agree_with_the_exact_distribution():
    found = dict(SIM_STATS(SKEWED, "g"))
    labels = "1 %", "5 %", "Lower quartile", "Median", "Upper quartile", "95 %", "99 %"
    quantiles = EXACT.ppf([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
    assert [found[x] for x in labels] == pytest.approx(quantiles, rel=0.013)
    moments = [EXACT.mean(), EXACT.std(), EXACT.std() / EXACT.mean()]
    assert [found[x] for x in ("Mean", "SD", "COV")] == pytest.approx(moments, rel=0.012)
    assert found["Skew"] == pytest.approx(EXACT.stats("s"), abs=0.06)
    low, high = quantiles[[2, 4]] + 1.5 * np.array([-1, 1]) * (quantiles[4] - quantiles[2])
    assert (
        found["Upper whisker"] == pytest.approx(high, rel=0.01) and found["Upper whisker"] < found["Maximum"]
    )
    assert found["Outliers"] == pytest.approx(1e5 * (EXACT.sf(high) + EXACT.cdf(low)), rel=0.1)
    assert (len(found), found["Samples"]) == (17, 100_000)


def test_correlation_and_the_seed_reach_the_simulation():
    rows, matrix = standard("a+b"), [[1, 0.5], [0.5, 1]]
    first, second = (dict(SIM_STATS(rows, "g", matrix, None, seed))["SD"] for seed in (1, 2))
    assert first != second and (first, second) == pytest.approx([3**0.5] * 2, rel=0.01)


def test_a_row_that_does_not_vary():
    rows = standard("0*a", "a")
    assert [dict(SIM_STATS(rows, "g"))[x] for x in ("Mean", "SD", "COV", "Outliers")] == [0, 0, "#N/A", 0]
    lines = SIM_HISTOGRAM(rows, "g", 3, "normal", None, 100)[1:]
    assert [(line[1], line[3]) for line in lines] == [(0, "#N/A"), (100, "#N/A"), (0, "#N/A")]


def test_the_histogram_and_its_fitted_curve_are_densities():
    header, *lines = SIM_HISTOGRAM(SKEWED, "g", 40, "Log-normal; normal")
    centre, count, density, lognormal, normal = np.array(lines).T
    assert header == ["Centre", "Count", "Density", "lognormal", "normal"] and count.sum() == 99_900
    assert density == pytest.approx(EXACT.pdf(centre), abs=0.06)
    assert lognormal == pytest.approx(EXACT.pdf(centre), abs=0.02)
    assert normal == pytest.approx(stats.norm.pdf(centre, EXACT.mean(), EXACT.std()), abs=0.02)


def test_convergence_stays_within_its_own_stated_error():
    _, *lines = SIM_CONVERGENCE(standard("1-a", "a"), "g")
    pf = special.ndtr(-1)
    assert (len(lines), lines[0][0], lines[-1][0]) == (13, 100, 100_000)
    for count, mean, _, share, cov in lines:
        assert mean == pytest.approx(1, abs=4 / count**0.5) and share == pytest.approx(pf, rel=4 * cov)
    assert lines[-1][4] == pytest.approx(math.sqrt((1 - pf) / (pf * 1e5)), rel=0.02)


def scipys_fit(kind):
    mean, sd, skew = SAMPLE.mean(), SAMPLE.std(ddof=1), stats.skew(SAMPLE, bias=False)
    logs = np.log(SAMPLE)
    if kind == "logpearson3":
        return lambda x: stats.pearson3.cdf(
            np.log(x), stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1)
        )
    cov = max(np.roots([1, 0, 3, -skew]).real)
    return {
        "normal": stats.norm(mean, sd),
        "lognormal": stats.lognorm(logs.std(ddof=1), scale=np.exp(logs.mean())),
        "lognormal3": stats.lognorm(np.log1p(cov**2) ** 0.5, mean - sd / cov, sd / cov / np.hypot(1, cov)),
        "gamma": stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
    }[kind].cdf


@pytest.mark.parametrize("kind", ["normal", "lognormal", "lognormal3", "gamma", "logpearson3"])
def test_fits_and_their_tests_agree_with_scipy(kind):
    found, cdf = fits(SAMPLE)[kind], scipys_fit(kind)
    ks = stats.kstest(SAMPLE, cdf)
    chi = stats.chisquare(np.histogram(cdf(SAMPLE), 9, (0, 1))[0], ddof=2 + kind.endswith("3"))
    assert found["KS"] == pytest.approx(ks.statistic)
    assert found["KS p (optimistic)"] == pytest.approx(ks.pvalue, abs=0.01)
    assert (found["Chi-square"], found["Chi-square p"]) == pytest.approx(tuple(chi))
    for test, p in (("KS", ks.pvalue), ("Chi-square", chi.pvalue)):
        for level in (5, 10):
            assert found[f"{test} at {level} %"] == ("accept" if p > level / 100 else "reject")


@pytest.mark.parametrize("shape", [-0.15, 0, 0.3])
def test_a_gev_is_recovered_and_ranked_first(shape):
    exact = stats.genextreme(shape, 20, 3)
    found = fits(exact.ppf((np.arange(20_000) + 0.5) / 20_000))["gev"]
    expected = [exact.mean(), exact.std(), float(exact.stats("s")), 1]
    assert [found[x] for x in ("Mean", "SD", "Skew", "Rank")] == pytest.approx(expected, rel=0.005, abs=0.001)


def test_log_pearson_moments_are_those_of_the_variable_itself():
    logs = np.log(SAMPLE)
    curve = stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))
    first, second = (integrate.quad(lambda t, k=k: np.exp(k * t) * curve.pdf(t), 0, 6)[0] for k in (1, 2))
    found = fits(SAMPLE)["logpearson3"]
    assert (found["Mean"], found["SD"]) == pytest.approx((first, math.sqrt(second - first**2)))


def test_a_family_that_cannot_hold_the_data_says_so():
    found = fits(SAMPLE - 15)
    assert [kind for kind, line in found.items() if line["Rank"] == "#N/A"] == [
        "lognormal",
        "gamma",
        "logpearson3",
    ]
    assert "0 or less" in found["gamma"]["Note"]


def test_a_fit_that_calls_an_observed_value_impossible_says_so():
    assert fits([0.01, *range(20, 40), 60])["logpearson3"]["Note"].startswith("Values outside")


def test_too_few_values_have_no_chi_square():
    found = fits(SAMPLE[:9])["normal"]
    assert [found[x] for x in ("Chi-square", "Chi-square p", "Chi-square at 5 %")] == ["#N/A"] * 3


def test_a_block_of_numbers_is_one_sample():
    assert fits(SAMPLE.reshape(-1, 4)) == fits([["Scour"], *SAMPLE[:, None].tolist(), [None]])


def test_first_order_of_a_product_of_powers():
    _, own, a, b = FIRST_ORDER(table("a^2/b^3", a=("normal", 4, 0.6), b=("lognormal", 2, 0.8 / 3)), "g")
    assert own == pytest.approx(["g", 2, 1, 0.5, "", 1])
    assert a == pytest.approx(["a", 4, 0.6, 0.15, 2, 0.36])
    assert b == pytest.approx(["b", 2, 0.8 / 3, 0.4 / 3, -3, 0.64])


@pytest.mark.parametrize(("options", "pearson"), [(None, 2**0.5 - 1), ("correlation=pearson", 0.5)])
def test_first_order_uses_the_variables_own_correlation(options, pearson):
    rows = table("a+b", a=("lognormal", 1, 1), b=("lognormal", 1, 1))
    assert FIRST_ORDER(rows, "g", [[1, 0.5], [0.5, 1]], options)[1][2] == pytest.approx(
        (2 + 2 * pearson) ** 0.5
    )


def test_first_order_allows_for_truncation():
    rows = [
        ["Name", "Distribution", "Mean", "SD", "Min", "Formula"],
        ["a", "normal", 0, 1, 0],
        ["g", *[None] * 4, "a"],
    ]
    assert FIRST_ORDER(rows, "g")[1][1:3] == pytest.approx([stats.halfnorm.mean(), stats.halfnorm.std()])


def test_first_order_of_a_row_that_does_not_vary():
    assert FIRST_ORDER(table("a-c", a=("normal", 1, 1), c="2*3"), "c")[1][1:3] == [6, 0]


@pytest.mark.parametrize(
    ("g", "words"),
    [
        ("IF(a>0,2,1)+b", "jumps"),
        ("5+ABS(a)", "corner"),
        ("5+MAX(a,b)", "corner"),
        ("5+a^2", "level"),
        ("5+a*b", "level"),
        ("MAX(a-1,0)", "level"),
        ("SQRT(a)", "undefined"),
    ],
)
def test_first_order_refuses_a_gradient_that_would_mislead(g, words):
    with pytest.raises(AnalysisError, match=rf"\(g\): .*{words}"):
        FIRST_ORDER(standard(g), "g")


@pytest.mark.parametrize(
    ("function", "arguments", "error", "words"),
    [
        (SIM_STATS, (SKEWED, "ds"), InputError, "ds"),
        (SIM_STATS, (SKEWED, "g", None, 10), InputError, "Samples is 10"),
        (SIM_STATS, (standard("LN(a)", "a"), "g"), AnalysisError, "undefined in some samples"),
        (SIM_CONVERGENCE, (standard("EXP(120*a)", "a"), "g"), AnalysisError, "too large"),
        (SIM_HISTOGRAM, (SKEWED, "g", 2.5), InputError, "Bins is 2.5"),
        (SIM_HISTOGRAM, (SKEWED, "g", 5, "uniform"), InputError, "not fitted"),
        (FIT_DISTRIBUTIONS, ([1, 2, 3],), InputError, "at least 8"),
        (FIT_DISTRIBUTIONS, ([0.1] * 9,), InputError, "all the same"),
        (FIT_DISTRIBUTIONS, (SKEWED,), InputError, "no row is named"),
        (
            FIT_DISTRIBUTIONS,
            ([[1990 + i, x] for i, x in enumerate(SAMPLE[:20])],),
            InputError,
            "different quantities",
        ),
        (FIT_DISTRIBUTIONS, ([["y", "v"], *SAMPLE.reshape(-1, 2)],), InputError, "different quantities"),
    ],
)
def test_refusals(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(*arguments)
