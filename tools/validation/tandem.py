"""Yilmaz, Calamak and Yanmaz (2019): two piers in line."""

from scourrel_xl.functions import FIT_DISTRIBUTIONS, MEAN_VALUE, PF_AUTO, SCOUR_STEPS, SIM_STATS
from tools.validation.markup import Section, figure, probability, table
from tools.validation.problems import Rows, changed, evaluated, lookup, pf_of, rows_of

_PIERS = {"1": (1.6, 3.6), "2": (1.8, 4.55), "3": (2.0, 7.2), "4": (1.8, 3.6), "5": (1.8, 5.45)}
_COVS = {"1": (0.2, 0.02, 0.015), "2": (0.15, 0.015, 0.01), "3": (0.12, 0.012, 0.008)}  # y; v in B; v in C
TABLE_3 = {  # mean, COV and Pf
    "1A": (1.604, 0.058, "7e-6"),
    "1B": (1.608, 0.095, "5.00e-3"),
    "1C": (1.607, 0.089, "3.08e-3"),
    "2A": (1.701, 0.058, "1.08e-3"),
    "2B": (1.705, 0.087, "2.41e-2"),
    "2C": (1.704, 0.083, "1.69e-2"),
    "3A": (1.748, 0.058, "5.75e-3"),
    "3B": (1.753, 0.083, "4.32e-2"),
    "3C": (1.754, 0.079, "3.74e-2"),
    "4A": (1.742, 0.058, "4.84e-3"),
    "5A": (1.669, 0.058, "2.72e-4"),
}
_FAMILIES = "N", "LN", "LN-3P", "G", "LPT3", "GEV"
_TABLE_4 = {  # each family's verdicts at 10 % and at 5 %; the best by Kolmogorov-Smirnov and by chi-square
    "1A": "RA AA AA AA AA AA LPT3 LPT3",
    "1B": "RR AA AA RR AA AA none GEV",
    "1C": "RR RR RR RR RR RR none none",
    "2A": "RR AA AA AA AA AA LN-3P LPT3",
    "2B": "RR AA AA RA AA AA LPT3 LPT3",
    "2C": "RR RR RR RR RR RR none none",
    "3A": "RR AA AA AA AA AA LPT3 GEV",
    "3B": "RR AA AA RA AA AA GEV GEV",
    "3C": "RR RR RR RR RR RR none none",
    "4A": "RR AA AA AA AA AA LPT3 LN-3P",
    "5A": "RR AA AA AA AA AA GEV LPT3",
}
_COV = 0.02


def case(name: str) -> Rows:
    """A case of Table 1 in a combination of Table 2, such as "2B"."""
    b, spacing = _PIERS[name[0]]
    rows = changed(rows_of("dual-2A"), "Mean", b=b, spacing=spacing)
    if name[1] == "A":
        return rows
    y, in_b, in_c = _COVS[name[0]]
    rows = changed(rows, "COV", y=y, v=in_b if name[1] == "B" else in_c, d50=0.075)
    return rows if name[1] == "B" else changed(rows, "Distribution", v="triangular", d50="uniform")


def verdicts(name: str) -> list[str]:
    """A line of Table 4. As there, a family is accepted if either test accepts it."""
    header, *lines = FIT_DISTRIBUTIONS(case(name), "ds")
    fits = {
        family: dict(zip(header, line, strict=True)) for family, line in zip(_FAMILIES, lines, strict=True)
    }
    letters = [
        "".join(
            "A" if "accept" in (fit[f"KS at {level} %"], fit[f"Chi-square at {level} %"]) else "R"
            for level in (10, 5)
        )
        for fit in fits.values()
    ]
    best = [min((float(fits[family][test]), family) for family in fits)[1] for test in ("KS", "Chi-square")]
    return letters + (best if "A" in "".join(letters) else ["none", "none"])


def _pf(rows: Rows) -> str:
    return probability(PF_AUTO(rows, None, _COV), _COV)


def _pf_at_factor(name: str) -> str:
    return _pf(changed(case(name), "Mean", df=1.3 * MEAN_VALUE(case(name), "ds")))


def _table_3() -> list[str]:
    lines = []
    for name, (mean, cov, pf) in TABLE_3.items():
        found = SIM_STATS(case(name), "ds")
        own, sd = lookup(found, "Mean"), lookup(found, "SD")
        moments = f"{mean:.3f}", figure(own, ".3f"), f"{cov:.3f}", figure(sd / own, ".3f")
        normal = probability(pf_of((2 - own) / sd), _COV)
        lines.append([name, *moments, pf, _pf(case(name)), normal, _pf_at_factor(name)])
    return [
        "### Table 3: scour and Pf",
        table(
            "Case|Printed mean (m)|Computed|Printed COV|Computed|Printed Pf|Computed|Pf of a normal curve"
            "|Pf at a factor of 1.30",
            lines,
        ),
        "Means and COVs agree. The printed Pf is close to that of a normal curve with the simulated mean "
        "and COV; 15,000 samples cannot count 7e-6. That curve misses the long upper tail of combinations "
        "A and B, and overstates the short one of C.",
        "The text says that a safety factor above 1.30 keeps Pf within 1e-3 in every scenario. The last "
        "column shows that it does not in combination B.",
    ]


def _table_4() -> list[str]:
    lines, same = [], 0
    for name, line in _TABLE_4.items():
        printed, computed = line.split(), verdicts(name)
        same += sum(a == b for a, b in zip("".join(printed[:6]), "".join(computed[:6]), strict=True))
        lines.append([name, *(f"{a} / {b}" for a, b in zip(printed, computed, strict=True))])
    return [
        "### Table 4: goodness of fit",
        "Each cell is printed / computed, from 15,000 samples. The two letters are the verdicts at 10 % "
        "and 5 %: A if either Kolmogorov-Smirnov (KS) or chi-square accepts, and R if both reject.",
        table("|".join(["Case", *_FAMILIES, "Best by KS", "Best by chi-square"]), lines),
        f"{same} of the 132 verdicts agree. Single verdicts and the best family vary with the seed; these "
        "cases share one, so their differences repeat. The study prints neither its fitting method nor its "
        "classes. KS is optimistic here, because the parameters were fitted to the same samples.",
    ]


def section() -> Section:
    example = case("2A")
    scour = MEAN_VALUE(example, "ds")
    eq_3 = "0.00361*b^0.701*y^0.155*v^2.357*(d50/1000)^(-0.994)*(3600*duration)^0.123*spacing^({}0.102)"
    unsafe = [
        f"**Tandem study, Table 3.** Case 1A has a Pf of {_pf(case('1A'))}, not 7e-6, and case 2A "
        f"{_pf(example)}, not 1.08e-3. A safety factor of 1.30, said to keep Pf within 1e-3, leaves up to "
        f"{_pf_at_factor('1B')}."
    ]
    parts = [
        "## Tandem piers",
        "Yilmaz, Calamak and Yanmaz (2019), *Reliability-based evaluation of scour around dual bridge "
        "piers*. Model: `dual_pier`.",
        "### Tables 1 and 2: inputs",
        "In every case `y` is 0.8 m, `v` 0.85 m/s, `d50` 6 mm, `duration` 6 h and `df` 2 m. Variables are "
        "normal, except that combination C has a triangular `v` and a uniform `d50`.",
        table(
            "Case|`b` (m)|`spacing` (m)|COV of `y`|COV of `v`|COV of `d50`",
            [
                [
                    name,
                    *map(str, _PIERS[name[0]]),
                    *(f"{lookup(case(name), x, 'COV'):g}" for x in ("y", "v", "d50")),
                ]
                for name in TABLE_3
            ],
        ),
        "### Equations 1 to 3, for case 2",
        table(
            "Equation|As printed|Computed|Reason",
            [
                [
                    "1, scour (m)",
                    figure(scour * 0.801 / 0.081),
                    figure(scour, ".3f"),
                    "0.801 should be 0.081",
                ],
                [
                    "2, threshold velocity (m/s)",
                    "1.0",
                    figure(lookup(SCOUR_STEPS(example), "v_c"), ".3f"),
                    "",
                ],
                [
                    *("3, scour (m)", figure(evaluated(example, eq_3.format("")), ".3f")),
                    *(
                        figure(evaluated(example, eq_3.format("-")), ".3f"),
                        "The last exponent should be -0.102",
                    ),
                ],
            ],
        ),
        "The example's flow intensity, 0.85, is below the 0.917 to 0.946 that was tested, and ScourRel "
        "warns of it.",
        *_table_3(),
        *_table_4(),
    ]
    return Section(unsafe, parts)
