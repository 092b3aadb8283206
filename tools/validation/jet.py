"""Yanmaz (2003): vertical jets below outlets."""

import math
from typing import NamedTuple

from scourrel_xl.functions import (
    CALIBRATE,
    FIT_POWER_LAW,
    MEAN_VALUE,
    PF_AUTO,
    SCOUR_DS,
    SIM_CONVERGENCE,
)
from tools.validation.markup import Section, figure, probability, table
from tools.validation.problems import Rows, changed, described, evaluated, lookup, rows_of

OKYAY, RAJARATNAM = rows_of("okyay-df12"), rows_of("rajaratnam-df6")
_SANDS = {  # size (mm) and fall velocity (cm/s): run, b (cm), v (m/s), y (cm), Froude number, scour (cm)
    (3.37, 40.0): """
        12 2 1 20 2.26 6.5;  13 2 2 20 4.51 17;  14 2 3 20 6.77 24;  17 2 2 36 4.51 8;  18 2 2 4 4.51 28;
        19 2 3 4.6 6.77 36;  20 2 1 4 2.26 16;  21 2 3 36 6.77 16;  22 1 1 20 3.19 4;  23 1 1 4 3.19 10;
        24 1 2 4 6.38 16;  26 1 2 20 6.38 7;  27 1 3 20 9.58 12;  28 1 3 36 9.58 4;  29 1 3 4 9.58 20""",
    (1.72, 25.0): """
        30 1 3 36 9.58 5;  31 1 3 20 9.58 13;  32 1 2 20 6.38 8;  33 1 3 4 9.58 28;  34 1 1 20 3.19 6;
        35 1 2 4 6.38 20;  36 1 1 4 3.19 11;  37 2 2 20 4.51 18;  38 2 3 20 6.77 28;  39 2 1 20 2.26 8;
        40 2 2 36 4.51 9.5;  41 2 3 36 6.77 20;  42 2 2 4 4.51 32;  43 2 1 4 2.26 19;  44 2 3 4.6 6.77 44""",
}
_COV = 0.02


class Run(NamedTuple):
    d50: float
    fall_velocity: float
    number: float
    b: float
    v: float
    y: float
    froude: float
    observed: float

    @property
    def predicted(self) -> float:
        names = ["b (cm)", "v", "y (cm)", "d50", "fall_velocity (cm/s)", "unit"]
        return SCOUR_DS("okyay", names, [self.b, self.v, self.y, self.d50, self.fall_velocity, "cm"])


RUNS = [Run(*sand, *map(float, run.split())) for sand, runs in _SANDS.items() for run in runs.split(";")]


def armoured(size: float, exponent: float) -> Rows:
    """The example on a coarser bed, whose fall velocity grows as a power of its size."""
    return changed(OKYAY, "Mean", d50=size, fall_velocity=0.3 * (size / 5) ** exponent)


def size_exponent() -> float:
    """Of the fall velocity, through the two sands."""
    return lookup(FIT_POWER_LAW([r.fall_velocity for r in RUNS], [r.d50 for r in RUNS]), "Exponent of x1")


def _pf(rows: Rows) -> str:
    return probability(PF_AUTO(rows, None, _COV), _COV)


def _calibration() -> list[str]:
    predicted = [run.predicted for run in RUNS]
    found = CALIBRATE([run.observed for run in RUNS], predicted)
    groups = [[100 * r.v / r.fall_velocity, r.d50 / 10 / r.b, r.froude, r.y / r.b] for r in RUNS]
    law = FIT_POWER_LAW([run.observed / run.b for run in RUNS], groups)
    runs = [
        [
            *(f"{x:g}" for x in (r.number, r.b, r.v, r.d50, r.y, r.fall_velocity, r.observed)),
            figure(ds, ".1f"),
        ]
        for r, ds in zip(RUNS, predicted, strict=True)
    ]
    terms = "Coefficient", "Exponent of u/Wf", "Exponent of Dg/b", "Exponent of Fr", "Exponent of y/b"
    return [
        "### Table 1: Okyay's 30 runs",
        table("Run|b (cm)|u (m/s)|Dg (mm)|y (cm)|Wf (cm/s)|Printed scour (cm)|Computed by eq. 1 (cm)", runs),
        table(
            "Calibration|Printed|Computed",
            [
                ["Mean of observed over predicted", "1, assumed", figure(lookup(found, "Bias"), ".3f")],
                ["Its COV", "0.19", figure(lookup(found, "COV"), ".3f")],
                ["R of the depths", "0.974", figure(lookup(found, "R"), ".3f")],
                *(
                    [f"Eq. 1 refitted: {term[0].lower()}{term[1:]}", printed, figure(line[1], ".3f")]
                    for term, printed, line in zip(
                        terms, ("30.67", "2.01", "1.128", "-1.119", "-0.431"), law[:5], strict=True
                    )
                ),
                ["Eq. 1 refitted: R of the logarithms", "", figure(math.sqrt(lookup(law, "R²")), ".3f")],
            ],
        ),
        "Eq. 1 overpredicts these runs by about 5 %, so a bias of 1 is on the safe side. The study does "
        "not say how eq. 1 was fitted; the refit is by least squares on the logarithms.",
    ]


def section() -> Section:
    eq_3 = evaluated(OKYAY, "110*b^0.862*v^0.891*(d50/1000)^1.128/(y^0.431*fall_velocity^2.01)")
    eq_4 = evaluated(RAJARATNAM, "0.13*b*SQRT(v^2/(16.2*d50/1000) + 1.21*drop/(d50/1000))")
    settled = SIM_CONVERGENCE(OKYAY, "g", None, 5000)[-1]
    share, cov, exponent = float(settled[3]), float(settled[4]), size_exponent()
    unsafe = [
        "**Jet study, Figures 3 and 4.** The two equations are said to give close results, but at 6 m Pf "
        f"is {_pf(changed(OKYAY, 'Mean', df=6))} by one and {_pf(RAJARATNAM)} by the other. The gain from "
        "coarser armour rests on a fall velocity that is not printed."
    ]
    parts = [
        "## Outlet jets",
        "Yanmaz (2003), *Reliability simulation of scouring downstream of outlet facilities*. Models: "
        "`okyay` (eq. 1) and `rajaratnam` (eq. 2).",
        *_calibration(),
        "### Table 2 and Figures 2 to 4: the example",
        f"Inputs: {described(OKYAY)}; and for `rajaratnam`, `drop` 30 m (triangular, COV 0.2).",
        table(
            "Model|Scour by the printed eq. 3 or 4 (m)|Computed scour (m)|Pf at 6 m|At 8 m|At 12 m|At 15 m",
            [
                [
                    *("`okyay`", figure(eq_3, ".3f"), figure(MEAN_VALUE(OKYAY, "ds"), ".3f")),
                    *(_pf(changed(OKYAY, "Mean", df=df)) for df in (6, 8, 12, 15)),
                ],
                [
                    *("`rajaratnam`", figure(eq_4, ".3f"), figure(MEAN_VALUE(RAJARATNAM, "ds"), ".3f")),
                    *(_pf(changed(RAJARATNAM, "Mean", df=df)) for df in (6, 8, 12, 15)),
                ],
            ],
        ),
        "The study gives its probabilities only as curves. The equations agree at the means, but Okyay's "
        "goes with the inverse square of an uncertain fall velocity and scatters far more.",
        "The text accepts 5,000 samples because the COV of the reliability is then about 0.002. At 12 m "
        f"that is computed as {figure(cov * share / (1 - share), '.4f')}, but the COV of Pf is still "
        f"{figure(cov)}.",
        table(
            "Fall velocity against size|Pf at 12 m, 5 mm bed|10 mm|25 mm",
            [
                [label, *(_pf(armoured(size, power)) for size in (5, 10, 25))]
                for label, power in (
                    (f"Power of {figure(exponent)}, through Table 1's two sands", exponent),
                    ("Square root, as for gravel", 0.5),
                )
            ],
        ),
        "The text finds 25 mm gravel safer than 5 mm, and gives no law for its fall velocity. In eq. 1 scour "
        "falls with size only if that law's power is above 0.56.",
    ]
    return Section(unsafe, parts)
