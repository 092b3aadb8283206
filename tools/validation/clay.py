"""Khalid, Muzzammil and Alam (2018): a pier in clay and sand."""

import numpy as np

from scourrel_xl.functions import BETA_SWEEP, BETA_VS_SF, DESIGN_POINT, MEAN_VALUE
from tools.validation.markup import Section, figure, probability, table
from tools.validation.problems import Rows, changed, lookup, pf_of, rows_of

PRINTED_COVS = rows_of("khalid-sf1.5-independent")
_NAMES = "bias", "b", "froude", "clay", "water", "tau", "v"
_FITTED = 0.0079, 0.0066, 0.1995, 0.0142, 0.0259, 0.0959, 0.1512
FITTED_COVS = changed(PRINTED_COVS, "COV", **dict(zip(_NAMES, _FITTED, strict=True)))
TABLE_4: Rows = [
    [1, 0, 0, 0, 0, 0, 0],
    [0, 1, -0.61, 0.04, 0.35, -0.05, 0.09],
    [0, -0.61, 1, -0.04, -0.12, -0.006, 0.72],
    [0, 0.04, -0.04, 1, 0.15, 0.96, -0.02],
    [0, 0.35, -0.12, 0.15, 1, -0.03, 0.14],
    [0, -0.05, -0.005, 0.96, -0.03, 1, -0.04],
    [0, 0.09, 0.72, -0.02, 0.14, -0.04, 1],
]
FACTORS = [(10 + i) / 10 for i in range(8)]
TABLES_5_AND_6 = {  # (normal, correlated): betas, then probabilities
    (False, False): ("0.11 0.84 1.50 2.10 2.67 3.19 3.68 4.14", "0.45 0.20 0.06 0.01 3e-3 7e-4 1e-4 1e-5"),
    (False, True): ("0.09 0.65 1.17 1.65 2.09 2.50 2.88 3.24", "0.46 0.25 0.12 0.04 0.01 6e-3 1e-3 6e-4"),
    (True, False): ("0.00 0.75 1.50 2.23 2.96 3.68 4.38 5.07", "0.49 0.22 0.06 0.01 1e-3 1e-4 5e-6 2e-7"),
    (True, True): ("0.00 0.59 1.17 1.75 2.32 2.89 3.45 4.00", "0.49 0.27 0.12 0.04 0.01 1e-3 2e-4 3e-5"),
}


def betas(rows: Rows, normal: bool, correlated: bool) -> list[float]:
    """At each of the study's safety factors."""
    if normal:
        rows = changed(rows, "Distribution", **dict.fromkeys(_NAMES, "normal"))
    depths = [factor * MEAN_VALUE(rows, "ds") for factor in FACTORS]
    return [
        float(line[2]) for line in BETA_SWEEP(rows, "df", depths, None, TABLE_4 if correlated else None)[1:]
    ]


def _tables_5_and_6() -> list[str]:
    lines, worst = [], 0.0
    for (normal, correlated), (printed, pfs) in TABLES_5_AND_6.items():
        case = f"{'Normal' if normal else 'Mixed'}, {'correlated' if correlated else 'independent'}"
        found = (betas(rows, normal, correlated) for rows in (PRINTED_COVS, FITTED_COVS))
        for factor, beta, pf, plain, fitted in zip(
            FACTORS, printed.split(), pfs.split(), *found, strict=True
        ):
            worst = max(worst, abs(fitted - float(beta)))
            computed = figure(plain, ".3f"), figure(fitted, ".3f"), pf, probability(pf_of(fitted))
            lines.append([case, f"{factor:.1f}", beta, *computed])
    return [
        "### Tables 5 and 6: beta against the safety factor",
        table(
            "Variables|Factor|Printed beta|Beta, printed COVs|Beta, fitted COVs|Printed Pf|Pf, fitted COVs",
            lines,
        ),
        "Table 3's COVs do not give the printed betas, and mostly give higher ones. The fitted COVs give "
        f"all 32 within {figure(worst, '.3f')}. Most printed probabilities are cut off at one or two "
        "digits, not rounded.",
    ]


def _inputs() -> list[str]:
    points = [DESIGN_POINT(rows) for rows in (PRINTED_COVS, FITTED_COVS)]
    lines = [
        [f"`{name}`", kind, f"{mean:g}", f"{cov:g}", f"{fitted:g}"]
        + [figure(lookup(point, name, "Sensitivity")) for point in points]
        for (name, kind, mean, cov, *_), fitted in zip(PRINTED_COVS[1:8], _FITTED, strict=True)
    ]
    matrix = np.array(TABLE_4, dtype=np.float64)
    return [
        "### Tables 3 and 4: inputs",
        table(
            "Variable|Distribution|Mean|Printed COV|Fitted COV|Sensitivity, printed COVs"
            "|Sensitivity, fitted COVs",
            lines,
        ),
        "The text finds the Froude number dominant, which a COV of 0.003 cannot make it (sensitivities are "
        "for independent variables at a factor of 1.5). The fitted COVs are a least-squares fit to the 32 "
        "printed betas, and not the only one. They show that the methods agree, not what the authors used.",
        "Table 4, the correlation matrix, is used as printed. It is asymmetric in one pair (-0.006 and "
        "-0.005) and nearly singular (least eigenvalue "
        f"{figure(np.linalg.eigvalsh((matrix + matrix.T) / 2)[0], '.3f')}).",
    ]


def _sweeps() -> list[str]:
    sweeps = [BETA_SWEEP(FITTED_COVS, name, None, "cov") for name in _NAMES]
    lines = [[f"COV at {40 + 10 * i} %", *(figure(sweep[i][2]) for sweep in sweeps)] for i in (1, 6, 11)]
    return [
        "### Figure 4: beta as one COV changes",
        table("|".join(["Fitted COVs, independent, factor 1.5", *(f"`{name}`" for name in _NAMES)]), lines),
        "As the text says, the Froude number matters most, then the velocity, and the rest little.",
    ]


def section() -> Section:
    other = changed(PRINTED_COVS, "Formula", ds='SCOUR_DS("debnath")')
    fits = [BETA_VS_SF(rows, FACTORS)[1][6:9] for rows in (PRINTED_COVS, FITTED_COVS)]
    unsafe = [
        "**Clay study, eq. 15 and Table 3.** The intercept's sign is wrong, which gives a negative safety "
        "factor at beta 3. The printed COVs give betas up to 1.3 above the study's own."
    ]
    parts = [
        "## Clay and sand",
        "Khalid, Muzzammil and Alam (2018), *Reliability analysis of local scour at bridge pier in clay-sand "
        "mixed sediments*. Models: `debnath` (eq. 1) and `khalid` (eq. 2).",
        "### Tables 1 and 2: the laboratory runs",
        table(
            "Equation|Printed mean of the observed scour (m)|Computed scour at the means (m)"
            "|Printed R, MPE, MAD, RMSE",
            [
                ["`debnath`", "0.088", figure(MEAN_VALUE(other, "ds"), ".4f"), "0.83, -10.06, 0.18, 0.25"],
                [
                    "`khalid`",
                    "0.088",
                    figure(MEAN_VALUE(PRINTED_COVS, "ds"), ".4f"),
                    "0.86, -13.49, 0.16, 0.19",
                ],
            ],
        ),
        "Only the runs' ranges and means are printed, so Table 2 cannot be recomputed; `CALIBRATE` has the "
        "same four definitions. Scour at the mean inputs need not equal the mean scour.",
        *_inputs(),
        *_tables_5_and_6(),
        *_sweeps(),
        "### Equation 15: the safety factor for a target",
        table(
            "Mixed, independent|Slope|Intercept|R²",
            [
                ["Printed", "0.1737", "-0.9542", "0.9943"],
                ["Computed, printed COVs", *(figure(x, ".4f") for x in fits[0])],
                ["Computed, fitted COVs", *(figure(x, ".4f") for x in fits[1])],
            ],
        ),
        "The intercept needs a plus sign. The line then agrees with the fitted COVs.",
    ]
    return Section(unsafe, parts)
