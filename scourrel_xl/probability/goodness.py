"""Kolmogorov-Smirnov and chi-square tests of a fitted distribution."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from scourrel_xl.probability.fitting import Fit

CANDIDATES = ("normal", "lognormal", "lognormal3", "gamma", "logpearson3", "gev")


class Goodness(NamedTuple):
    ks: float
    ks_p: float  # optimistic: it takes no account of the parameters having been fitted
    chi_square: float  # NaN, as is its p-value, with too few values to test
    chi_square_p: float


def goodness(fitted: Fit, ordered: NDArray[np.float64]) -> Goodness:
    """Chi-square has 1 + log2(n) classes of equal probability, and loses a degree for each parameter."""
    n = len(ordered)
    below = special.ndtr(fitted.distribution.parent_score(ordered))
    steps = np.arange(n + 1) / n
    ks = float(max((steps[1:] - below).max(), (below - steps[:-1]).max()))
    ks_p = float(special.kolmogorov((math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) * ks))  # Stephens (1970)
    classes = min(1 + int(math.log2(n)), n // 5)
    freedom = classes - 1 - fitted.parameter_count
    if freedom < 1:
        return Goodness(ks, ks_p, math.nan, math.nan)
    counts = np.bincount(np.minimum(below * classes, classes - 1).astype(int), minlength=classes)
    chi_square = float(((counts - n / classes) ** 2).sum() * classes / n)
    return Goodness(ks, ks_p, chi_square, float(special.chdtrc(freedom, chi_square)))
