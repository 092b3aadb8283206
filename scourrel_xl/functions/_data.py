"""Calibration from observations, and flood frequency from annual peaks."""

import math
from typing import Any

import numpy as np

from scourrel_xl._errors import InputError
from scourrel_xl.functions._registry import Result, Table, worksheet_function
from scourrel_xl.functions._shared import numeric_row, problem_of, shown, text
from scourrel_xl.methods.space import Floats
from scourrel_xl.probability.calibration import calibrate, regress
from scourrel_xl.probability.distribution import Distribution
from scourrel_xl.probability.floods import MATCHED_PERIODS, flood_curve, return_level
from scourrel_xl.problem.cells import as_grid
from scourrel_xl.problem.entries import distribution_kind
from scourrel_xl.problem.headings import is_header
from scourrel_xl.problem.peaks import read_peaks
from scourrel_xl.problem.series import read_columns

_DEFAULT = "logpearson3"


def _paired(observed: Any, others: Any, what: str, zero: bool) -> tuple[Floats, Floats, list[str], int]:
    """The complete rows of two ranges, the second's headings, and how many rows were partly blank."""
    first, second = read_columns(observed, "the observations"), read_columns(others, what)
    if first.values.shape[1] != 1 or len(first.values) != len(second.values):
        raise InputError(
            f"The observations are {len(first.values)} by {first.values.shape[1]}, and {what} have "
            f"{len(second.values)} rows. Give one column of observations, and as many rows of {what}."
        )
    blank = np.isnan(np.hstack([first.values, second.values]))
    whole = np.asarray(~blank.any(axis=1))
    for columns, bad in (
        (first, first.values < 0 if zero else first.values <= 0),
        (second, second.values <= 0),
    ):
        for i, j in np.argwhere(bad & whole[:, None]).tolist():
            raise InputError(
                f"{columns.place(i, j)} of {what if columns is second else 'the observations'} is "
                f"{columns.values[i, j]:g}. Give a value above 0, or clear the cell to leave that row out."
            )
    if whole.sum() < second.values.shape[1] + 2:
        raise InputError(f"Only {whole.sum()} rows are complete. Give at least {second.values.shape[1] + 2}.")
    return (
        first.values[whole, 0],
        second.values[whole],
        second.headings,
        int((~whole & ~blank.all(axis=1)).sum()),
    )


@worksheet_function
def CALIBRATE(observed: Any, predicted: Any) -> Table:
    """A model's uncertainty from observations, as 8 rows of label and value.

    They are the Bias and COV of observed over predicted; the correlation R; the mean percentage error MPE (of
    observed less predicted, over observed); the mean absolute deviation MAD; RMSE; the count of pairs; and
    the count of rows left out for a blank.

    Args:
        observed: The measured depths.
        predicted: The model's depths for the same runs, in the same unit.
    """
    measured, computed, _, skipped = _paired(observed, predicted, "the predictions", zero=True)
    if computed.shape[1] != 1:
        raise InputError(f"The predictions are {computed.shape[1]} columns wide. Give one column.")
    labels = "Bias", "COV", "R", "MPE (%)", "MAD", "RMSE", "Pairs", "Left out"
    values = *calibrate(measured, computed[:, 0]), len(measured), skipped
    return [[label, shown(value)] for label, value in zip(labels, values, strict=True)]


@worksheet_function
def FIT_POWER_LAW(observed: Any, predictors: Any) -> Table:
    """Fit observed = c × x1^a1 × x2^a2 ... by least squares on the logarithms.

    The rows of label and value are the Coefficient, each column's exponent, R² of the logarithms, the count
    of rows used, and the count left out for a blank.

    Args:
        observed: One column of values above 0.
        predictors: A column for each x, with or without headings.
    """
    y, x, headings, skipped = _paired(observed, predictors, "the predictors", zero=False)
    found = regress(np.log(y), np.log(x))
    names = [*headings, *(f"x{i + 1}" for i in range(len(headings), x.shape[1]))]
    lines: Table = [["Coefficient", shown(math.exp(found.intercept) if found.intercept < 700 else None)]]
    lines += [[f"Exponent of {name}", float(slope)] for name, slope in zip(names, found.slopes, strict=True)]
    return [*lines, ["R²", found.r_squared], ["Rows", float(len(y))], ["Left out", float(skipped)]]


@worksheet_function
def FLOOD_QUANTILE(peaks: Any, periods: Any, distribution: Any = None) -> Result:
    """The flood of each return period, in the unit of the peaks.

    Years of zero flow are allowed for by conditional probability. The fit is by plain moments (L-moments for
    gev), which is not Bulletin 17C's expected-moments method.

    Args:
        peaks: Annual peaks: one column, a table with a column headed Peak, or a USGS peak-flow file's cells.
            Or a problem table, to take the quantiles of one of its variables.
        periods: The return period in years, or a range of them.
        distribution: logpearson3 (the default), lognormal, gumbel or gev. For a problem table, the variable.
    """
    asked = read_columns(periods, "the return periods")
    years = np.nan_to_num(asked.values, nan=2.0)
    if np.isnan(asked.values).all() or (years <= 1).any() or (years > 1e9).any():
        raise InputError("A return period is blank or out of range. Give it in years, above 1, such as 100.")
    if any(map(is_header, as_grid(peaks))):
        row = numeric_row(problem_of(peaks, None, None), distribution, "The variable")
        if not isinstance(row.value, Distribution):
            raise InputError(f"{row.place} is not a random variable. Name the annual peak's row.")
        levels = return_level(row.value, years)
    else:
        levels = flood_curve(_kind(distribution), read_peaks(peaks).values).quantiles(years)
    if levels.size == 1:
        return float(levels[0, 0])
    levels = np.where(np.isnan(asked.values), math.nan, levels)
    return [
        ["" if math.isnan(x) else x for x in line] for line in (levels.T if asked.turned else levels).tolist()
    ]


def _kind(distribution: Any) -> str:
    return distribution_kind(text(distribution, "The distribution", _DEFAULT), "The distribution")


@worksheet_function
def FLOOD_ROW(peaks: Any, distribution: Any = None) -> Table:
    """The annual peak as a row for a problem table, under its header.

    The columns are Name, Distribution, Mean, SD, Skew, Unit and Description. Where the record has years of
    zero flow, the row is fitted to the 10- to 1,000-year floods, and the description says how closely.

    Args:
        peaks: Annual peaks: one column, a table with a column headed Peak, or a USGS peak-flow file's cells.
        distribution: logpearson3 (the default), lognormal, gumbel or gev.
    """
    record = read_peaks(peaks)
    curve = flood_curve(_kind(distribution), record.values)
    found = curve.as_one_distribution()
    words = [f"Annual peak, from {curve.years} years of record.", *record.notes]
    if curve.dry_years:
        misfit = np.abs(
            return_level(found.distribution, MATCHED_PERIODS) / curve.quantiles(MATCHED_PERIODS) - 1
        )
        words.append(
            f"{curve.dry_years} years had no flow, so the row is fitted to the 10- to 1,000-year floods, "
            f"to within {100 * misfit.max():.1f} %."
        )
    moments = (
        float(found.distribution.mean),
        found.distribution.sd,
        "" if math.isnan(found.skew) else found.skew,
    )
    return [
        ["Name", "Distribution", "Mean", "SD", "Skew", "Unit", "Description"],
        ["discharge", found.kind, *moments, record.unit, " ".join(words)],
    ]
