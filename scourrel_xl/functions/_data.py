"""Calibration from observations, and flood frequency from annual peaks."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np

from scourrel_xl._errors import InputError
from scourrel_xl.functions._registry import Result, Table, worksheet_function
from scourrel_xl.functions._shared import numeric_row, problem_of, shown, text
from scourrel_xl.methods.space import Floats
from scourrel_xl.probability.calibration import calibrate, regress
from scourrel_xl.probability.distribution import Distribution
from scourrel_xl.probability.floods import MATCHED_PERIODS, flood_curve, return_level
from scourrel_xl.problem.cells import as_grid, split_unit
from scourrel_xl.problem.entries import distribution_kind
from scourrel_xl.problem.headings import is_header
from scourrel_xl.problem.peaks import read_peaks
from scourrel_xl.problem.series import Columns, read_columns
from scourrel_xl.scour.units import conversion, is_known

_DEFAULT = "logpearson3"


def _paired(first: Columns, second: Columns, what: str, zero: bool) -> tuple[Floats, Floats, int]:
    """The complete rows of the observations and of another range, and how many rows were partly blank."""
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
    return first.values[whole, 0], second.values[whole], int((~whole & ~blank.all(axis=1)).sum())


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
    first, second = read_columns(observed, "the observations"), read_columns(predicted, "the predictions")
    if second.values.shape[1] != 1:
        raise InputError(f"The predictions are {second.values.shape[1]} columns wide. Give one column.")
    units = [split_unit(heading)[1] for heading in first.headings + second.headings]
    if len(units) == 2 and all(unit and is_known(unit) for unit in units) and conversion(*units) != 1:
        raise InputError(
            f"{second.place(-1, 0)}: the predictions are in {units[1]} and the observations in {units[0]}. "
            "Give both in one unit."
        )
    measured, computed, skipped = _paired(first, second, "the predictions", zero=True)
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
    first, second = read_columns(observed, "the observations"), read_columns(predictors, "the predictors")
    y, x, skipped = _paired(first, second, "the predictors", zero=False)
    found = regress(np.log(y), np.log(x))
    names = [name or f"x{i + 1}" for i, name in zip_longest(range(x.shape[1]), second.headings)]
    lines: Table = [["Coefficient", shown(math.exp(found.intercept) if abs(found.intercept) < 700 else None)]]
    lines += [[f"Exponent of {name}", float(slope)] for name, slope in zip(names, found.slopes, strict=True)]
    return [*lines, ["R²", found.r_squared], ["Rows", float(len(y))], ["Left out", float(skipped)]]


@worksheet_function
def FLOOD_QUANTILE(peaks: Any, periods: Any, distribution: Any = None) -> Result:
    """The flood of each return period, in the unit of the peaks.

    Years of zero flow are allowed for by conditional probability. The fit is by plain moments (L-moments for
    gev), which is not Bulletin 17C's expected-moments method. Low outliers are not screened, and can give the
    curve an upper limit below a recorded flood: FLOOD_ROW's description warns of that.

    Args:
        peaks: Annual peaks: one column, a table with a column headed Peak, or a USGS peak-flow file's cells.
            Or a problem table, to take the quantiles of one of its variables.
        periods: The return period in years, or a range of them.
        distribution: logpearson3 (the default), lognormal, gumbel or gev. For a problem table, the variable.
    """
    asked = read_columns(periods, "the return periods")
    years = np.nan_to_num(asked.values, nan=2.0)
    if np.isnan(asked.values).all():
        raise InputError("The return period is blank or not a number. Give it in years, such as 100.")
    for i, j in np.argwhere((years <= 1) | (years > 1e9)).tolist():
        raise InputError(
            f"{asked.place(i, j)} of the return periods is {years[i, j]:g}. Give it in years, above 1 and up "
            "to 1e9, such as 100."
        )
    if any(map(is_header, as_grid(peaks))):
        row = numeric_row(problem_of(peaks, None, None), distribution, "The variable")
        if not isinstance(row.value, Distribution):
            raise InputError(f"{row.place} is not a random variable. Name the annual peak's row.")
        levels = return_level(row.value, years)
    else:
        levels = flood_curve(_kind(distribution), read_peaks(peaks).values).quantiles(years)
    levels = np.where(np.isnan(asked.values), math.nan, levels)
    levels = np.vstack([np.full((asked.top, levels.shape[1]), math.nan), levels])  # each beside its period
    if levels.size == 1:
        return float(levels[0, 0])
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
    if above := curve.flowing.impossible(record.values)[1]:
        words.append(
            f"The fitted curve has an upper limit that the record exceeds ({above} of its peaks), so it "
            "understates rare floods. Compare another distribution."
        )
    moments = (
        float(found.distribution.mean),
        float(found.distribution.sd),
        "" if math.isnan(found.skew) else found.skew,
    )
    return [
        ["Name", "Distribution", "Mean", "SD", "Skew", "Unit", "Description"],
        ["discharge", found.kind, *moments, record.unit, " ".join(words)],
    ]
