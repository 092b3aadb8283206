"""Yanmaz (2002): reliability over a service life."""

import math

from scourrel_xl.functions import (
    CAPACITY_DISCHARGE,
    CHOKING_LIMIT,
    ENGELUND_FLOW,
    FIRST_ORDER,
    FLOOD_QUANTILE,
    LIFETIME_CURVE,
    SCOUR_DS,
)
from tools.validation.markup import Section, figure, probability, table
from tools.validation.problems import Rows, extended, lookup

CHANNEL = 40.0, 0.0006, 1.0  # width (m), slope, d50 (mm)
PERIODS = 25, 50, 100
TABLE_1 = {  # pier width: discharge, depth, velocity, shear velocity, Froude number
    1.0: "1097 6.00 4.57 0.188 0.60",
    1.25: "665 4.75 3.50 0.167 0.51",
    1.5: "446 3.94 2.83 0.152 0.46",
    1.75: "316 3.35 2.36 0.140 0.41",
    2.0: "233 2.90 2.01 0.131 0.38",
}
TABLE_2 = {  # pier width: scour and safety factor in each period's flood
    1.0: ((1.61, 1.86), (1.69, 1.78), (1.78, 1.69)),
    1.25: ((1.86, 1.61), (1.95, 1.54), (2.06, 1.46)),
    1.5: ((2.10, 1.43), (2.20, 1.36), (2.32, 1.29)),
    1.75: ((2.32, 1.29), (2.43, 1.23), (2.56, 1.17)),
}


def river(capacity: float) -> Rows:
    """ln Q has a mean of 3.8 and an SD of 0.6."""
    peak = "lognormal", math.exp(3.8 + 0.6**2 / 2), math.sqrt(math.expm1(0.6**2))
    return extended(peak=peak, capacity=("lognormal", capacity, 0.465), g="capacity - peak")


def flood(period: float) -> float:
    found = FLOOD_QUANTILE(river(446), period, "peak")
    assert isinstance(found, float)
    return found


def scour(b: float, period: float) -> float:
    _, depth, velocity, *_ = ENGELUND_FLOW(flood(period), *CHANNEL)[0]
    return SCOUR_DS("richardson", "b", b, "y", depth, "v", velocity)


def first_order_covs() -> tuple[float, float]:
    """Of the velocity (eq. 13) and the capacity (eq. 12). In a product of powers the means do not matter."""

    def cov(formula: str, **covs: float) -> float:
        rows = extended(extended(), **{name: ("normal", 1.0, x) for name, x in covs.items()})
        return lookup(FIRST_ORDER(extended(rows, result=formula), "result"), "result", "COV")

    return (
        cov("y^(2/3)*slope^0.5/n", n=0.1, y=0.05, slope=0.15),
        cov("0.224*width*df^7.41/(b^4.82*v^2.19)", width=0.02, df=0.02, b=0.01, v=0.2),
    )


def _quoted() -> list[str]:
    velocity, capacity = first_order_covs()
    constant = SCOUR_DS("richardson", "b", 1, "y", 1, "v", 1)
    froude = CAPACITY_DISCHARGE(3, 1, *CHANNEL)[0][4]
    return [
        "### Figures quoted in the text",
        table(
            "Quantity|Printed|Computed",
            [
                *(
                    [f"{period}-year flood (m3/s)", printed, figure(flood(period), ".1f")]
                    for period, printed in zip(PERIODS, ("128", "153", "181"), strict=True)
                ),
                ["Constant of eq. 8", "1.224", figure(constant, ".3f")],
                ["Constant of eq. 9", "0.224", figure(constant ** (-1 / 0.135), ".3f")],
                ["COV of the velocity, eq. 13", "0.129", figure(velocity, ".4f")],
                ["COV of the capacity, eq. 12", "0.465", figure(capacity, ".4f")],
                ["SD of its logarithm, eq. 14", "0.442", figure(math.sqrt(math.log1p(capacity**2)), ".3f")],
                ["Choking limit, eq. 10, with no loss, 1 m pier", "no value", figure(CHOKING_LIMIT(froude))],
            ],
        ),
        "The study's critical shear velocity, 0.021 m/s from Shields' diagram, is not recomputed. It "
        "serves only to show that the bed moves, and the shear velocities below are at least six times as "
        "high.",
    ]


def _tables() -> list[str]:
    capacities = []
    for b, line in TABLE_1.items():
        found, printed = CAPACITY_DISCHARGE(3, b, *CHANNEL)[0][:5], line.split()
        forms = ".0f", ".2f", ".2f", ".3f", ".2f"
        capacities.append(
            [f"{b:.2f}", *(f"{p} / {figure(x, f)}" for p, x, f in zip(printed, found, forms, strict=True))]
        )
    depths = []
    for b, pairs in TABLE_2.items():
        own = [(scour(b, period), *pair) for period, pair in zip(PERIODS, pairs, strict=True)]
        depths.append(
            [f"{b:.2f}"]
            + [f"{printed:.2f} / {figure(ds, '.3f')}" for ds, printed, _ in own]
            + [f"{factor:.2f} / {figure(3 / ds)}" for ds, _, factor in own]
        )
    rated = (flood(100) / 60) ** (1 / 2.2)
    by_rating = SCOUR_DS("richardson", "b", 1, "y", rated, "v", flood(100) / (40 * rated))
    return [
        "### Table 1: the flow at which scour reaches the foundation",
        "Each cell is printed / computed.",
        table(
            "Pier width (m)|Capacity (m3/s)|Depth (m)|Velocity (m/s)|Shear velocity (m/s)|Froude number",
            capacities,
        ),
        "These agree within 1 % after two corrections. The logarithm in eq. 17 is upside down, which makes "
        "the velocity negative: it is of d'/(2 D65). The last width is printed as 2.20 m, but the row is "
        "that of 2.00 m.",
        "### Table 2: scour and safety factor",
        table(
            "Pier width (m)|Scour (m), 25 years|50 years|100 years|Safety factor, 25 years|50 years"
            "|100 years",
            depths,
        ),
        "These agree when depth and velocity come from Engelund's method. The study's rating curve does "
        f"not give them: by it the 1 m pier scours {figure(by_rating)} m in the 100-year flood.",
    ]


def section() -> Section:
    lines, ratios = [], []
    for b, line in TABLE_1.items():
        capacity = line.split()[0]
        theirs, ours = (
            LIFETIME_CURVE(river(float(capacity)), "peak", [50, 100], rate)[1:] for rate in (0.01, 1)
        )
        ratios += [float(our[1]) / float(their[1]) for their, our in zip(theirs, ours, strict=True)]
        lines.append(
            [f"{b:.2f}", capacity, probability(ours[0][4]), *(probability(x[1]) for x in theirs + ours)]
        )
    span = f"{figure(min(ratios), '.0f')} to {figure(max(ratios), '.0f')} times"
    unsafe = [
        "**Service-life study, Figures 1 to 3.** Annual peaks are made to arrive once in a return period "
        f"instead of once a year. With a period of 100 years the lifetime risk is really {span} as high."
    ]
    parts = [
        "## Service life",
        "Yanmaz (2002), *Dynamic reliability in bridge pier scouring*. Model: `richardson`. The channel is "
        "40 m wide, on a slope of 0.0006, in 1 mm sand, and the foundation is 3 m deep. The logarithm of "
        "the annual peak has a mean of 3.8 and an SD of 0.6.",
        *_quoted(),
        *_tables(),
        "### Figures 1 to 3: lifetime Pf",
        "The study gives only curves. These values are computed from its eq. 15, with Table 1's printed "
        "capacities (lognormal, COV 0.465), at its own rate for a 100-year period and at one flood a year.",
        table(
            "Pier width (m)|Capacity (m3/s)|One flood (static)|50 years, rate 0.01|100 years, rate 0.01"
            "|50 years, rate 1|100 years, rate 1",
            lines,
        ),
        "The load is the annual peak, so it comes once a year, and `PF_LIFETIME` defaults to a rate of 1. "
        "The study's rate counts the flood's rarity twice. That is why its 100-year Pf is about that of "
        "one flood.",
    ]
    return Section(unsafe, parts)
