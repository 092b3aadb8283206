"""Muzzammil, Siddiqui and Siddiqui (2008): piers by Melville's method."""

from scourrel_xl.functions import (
    BETA_FORM,
    BETA_VS_SF,
    DESIGN_POINT,
    MEAN_VALUE,
    PF_AUTO,
    PF_FORM,
    SCOUR_STEPS,
    SOLVE_FOR_BETA,
)
from tools.validation.markup import Section, figure, probability, table
from tools.validation.problems import Rows, beta_of, changed, described, extended, lookup, pf_of, rows_of

MAIN, UNIFORM, FLOOD, BLACKMOUNT = (
    rows_of(f"melville-{name}")
    for name in ("main-channel", "main-uniform-pier", "flood-channel", "blackmount")
)
HELD = changed(BLACKMOUNT, "Formula", ds="4.5*(b/0.6)*ks*(ktheta/1.91)*kg")
_TABLE_8 = (
    (4.5, "0.16", "4.37e-1"),
    (6.6, "1.77", "3.82e-2"),
    (9.0, "3.23", "6.27e-4"),
    (11.25, "4.28", "9.14e-6"),
    (13.5, "5.13", "1.42e-7"),
)
_COV = 0.02


def _simulated(rows: Rows) -> list[str]:
    pf = PF_AUTO(rows, None, _COV)
    return [figure(beta_of(pf), cov=_COV / 2), probability(pf, _COV)]


def _by_form(rows: Rows) -> list[str]:
    return [figure(BETA_FORM(rows), ".3f"), probability(PF_FORM(rows))]


def _factor(rows: Rows, beta: float) -> str:
    return figure(SOLVE_FOR_BETA(rows, "df", beta) / MEAN_VALUE(rows, "ds"))


def _beta_at(rows: Rows, factor: float) -> str:
    return figure(BETA_FORM(changed(rows, "Mean", df=factor * MEAN_VALUE(rows, "ds"))))


def _tables_2_to_6() -> list[str]:
    header = "Case|Printed beta|Printed Pf|Computed beta|Computed Pf"
    raft = {"debris_width": 6.0, "debris_thickness": 1.5}
    uniform = _simulated(UNIFORM)
    return [
        "### Tables 2 and 3: the two piers",
        table(
            header,
            [
                ["Main channel, FORM", "1.51", "6.54e-2", *_by_form(MAIN)],
                ["Flood channel, FORM", "1.29", "9.75e-2", *_by_form(FLOOD)],
                ["Main channel, simulation", "1.26", "1.03e-1", *_simulated(MAIN)],
                ["Flood channel, simulation", "1.27", "1.02e-1", *_simulated(FLOOD)],
            ],
        ),
        "FORM agrees. The printed simulations do not follow from Table 1, and the study gives no cause. They "
        "err on the safe side.",
        "### Tables 4 to 6: sediment, pier type and debris",
        table(
            f"Table|{header}",
            [
                ["4", "Uniform bed (uniform pier), simulation", "2.36", "9.22e-3", *uniform],
                ["4", "Graded bed\\*", "4.51", "3.33e-6", *_simulated(extended(UNIFORM, dmax=10.0))],
                ["5", "Capped pier, simulation", "2.36", "9.22e-3", *_simulated(MAIN)],
                ["5", "Uniform pier, simulation", "3.13", "8.86e-4", *uniform],
                ["6", "Main channel (uniform pier), FORM", "2.270", "2.25e-1", *_by_form(UNIFORM)],
                ["6", "The same with debris\\*", "1.649", "4.96e-2", *_by_form(extended(UNIFORM, **raft))],
                ["6", "Flood channel, FORM", "1.295", "9.75e-2", *_by_form(FLOOD)],
                ["6", "The same with debris\\*", "0.754", "1.16e-2", *_by_form(extended(FLOOD, **raft))],
            ],
        ),
        "- \\* The study prints no grading and no raft. These rows assume a `dmax` of 10 mm and a raft 6 m "
        "wide and 1.5 m thick, so they check only the direction of the change.\n"
        "- Table 5 gives the uniform pier's result to the capped pier. No printed inputs give its 3.13.\n"
        f"- Table 6 swaps two probabilities: its beta of 2.270 means {probability(pf_of(2.27))}, and 0.754 "
        f"means {probability(pf_of(0.754))}.",
    ]


def _safety_factors() -> list[str]:
    lines = []
    for name, rows, equation, printed in (
        ("Main (eq. 11)", MAIN, "0.3239 β + 0.5611", 1.53),
        ("Flood (eq. 12)", FLOOD, "0.3678 β + 0.5341", 1.63),
    ):
        slope, intercept = BETA_VS_SF(rows)[1][6:8]
        line, depth = f"{figure(slope, '.3f')} β + {figure(intercept, '.3f')}", SOLVE_FOR_BETA(rows, "df", 3)
        lines.append(
            [name, equation, line, str(printed), _factor(rows, 3), figure(depth), _beta_at(rows, printed)]
        )
    return [
        "### Equations 11 and 12: safety factors",
        table(
            "Channel|Printed line|Computed line, factors 1 to 2|Printed factor for beta 3|Computed factor"
            "|Depth for beta 3 (m)|Beta at the printed factor",
            lines,
        ),
        "A factor of 1 has a beta near 0, so the intercept must be near 1. The study's own flood channel "
        "pier has a factor of 1.63 and a beta of 1.29. For a Pf of 1e-3 in clear water it quotes 1.674, "
        f"where FORM needs {_factor(FLOOD, beta_of(1e-3))}.",
    ]


def _blackmount() -> list[str]:
    lines = [
        [
            *(f"{df:.2f}", beta, pf),
            *_by_form(changed(BLACKMOUNT, "Mean", df=df)),
            _simulated(changed(BLACKMOUNT, "Mean", df=df))[1],
            figure(BETA_FORM(changed(HELD, "Mean", df=df))),
        ]
        for df, beta, pf in _TABLE_8
    ]
    return [
        "### Tables 7 and 8: Blackmount Road bridge",
        f"Inputs: {described(BLACKMOUNT)}.",
        table(
            "Depth (m)|Printed beta|Printed Pf|Computed beta|Pf by FORM|Pf by simulation"
            "|Beta with scour held at 4.5 m",
            lines,
        ),
        f"Table 7 gives {figure(MEAN_VALUE(BLACKMOUNT, 'ds'))} m of scour; the study's 4.5 m needs inputs "
        "that it does not print. The last column takes 4.5 m times the scatter of `b`, `ks`, `ktheta` and "
        "`kg`, and comes within 0.2 of the printed betas.",
    ]


def section() -> Section:
    steps = [SCOUR_STEPS(rows) for rows in (MAIN, FLOOD)]
    points = [DESIGN_POINT(rows) for rows in (MAIN, FLOOD)]
    names = "y", "v", "d50", "b", "ks", "ktheta", "kg", "df"
    unsafe = [
        "**Melville study, eq. 11 and 12.** Safety factors of 1.53 and 1.63 are offered for a beta of 3. "
        f"They give {_beta_at(MAIN, 1.53)} and {_beta_at(FLOOD, 1.63)}; beta 3 needs {_factor(MAIN, 3)} and "
        f"{_factor(FLOOD, 3)}.",
        "**Melville study, Tables 5 and 8.** The capped pier is given the uniform pier's higher beta. "
        f"Blackmount's printed inputs give a beta of {figure(BETA_FORM(BLACKMOUNT))}, not 1.77.",
    ]
    parts = [
        "## Melville's method",
        "Muzzammil, Siddiqui and Siddiqui (2008), *Reliability considerations in bridge pier scouring*. "
        "Model: `melville`.",
        "### Table 1: inputs",
        f"Main channel: {described(MAIN)}. The flood channel pier has `y` 2 m, `v` 0.4 m/s, `df` 7 m and no "
        "cap.",
        table(
            "At the means|Published, main|Computed|Published, flood|Computed",
            [
                [label, main, figure(lookup(steps[0], key)), flood, figure(lookup(steps[1], key))]
                for label, key, main, flood in (
                    ("Scour (m), from Melville (1997)", "ds", "8.5", "4.3"),
                    ("Equivalent width (m), from Melville (1997)", "b_e", "2.36", "2"),
                    ("Threshold velocity (m/s), section 5.4.1", "v_c", "0.6", "0.56"),
                )
            ],
        ),
        "The appendix garbles eq. A1, A4 and A18 and omits the threshold velocity, so these follow "
        "Melville (1997). The cap's top is taken above the bed, which gives Melville's width. See "
        "[Models](models.md).",
        *_tables_2_to_6(),
        "### Figures 2 and 3: sensitivities",
        table(
            "|".join(["Computed", *(f"`{name}`" for name in names)]),
            [
                [label, *(figure(lookup(point, name, "Sensitivity")) for name in names)]
                for label, point in zip(("Main channel", "Flood channel"), points, strict=True)
            ],
        ),
        "The text finds `df` the only resistance, and no effect of `d50`. But deeper water lessens the cap's "
        "share of the width, and in clear water a coarser bed raises the threshold velocity.",
        *_safety_factors(),
        *_blackmount(),
    ]
    return Section(unsafe, parts)
