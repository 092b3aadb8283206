"""Twenty reliability problems with reference answers."""

import math

from scourrel_xl.functions import BETA_FORM, DESIGN_POINT, PF_AUTO
from tools.validation.markup import Section, figure, finished, probability, table
from tools.validation.problems import BENCHMARKS, lookup

_COV = 0.05
_SOURCES = {  # by how a case's own source begins
    "otbenchmark 0.2.1, 'RP": "TNO RPrepo, in otbenchmark 0.2.1",
    "otbenchmark": "otbenchmark 0.2.1",
    "pystra": "Pystra's introductory example",
    "Bourinet": "Bourinet (2017), in Pystra's tests",
    "Echard": "Echard et al. (2013), in UQTestFuns",
}


def _source(name: str) -> str:
    own = "Yanmaz (2003), recomputed" if name == "jet-scour" else "Low and Tang's beam, recomputed"
    return next(
        (credit for key, credit in _SOURCES.items() if BENCHMARKS[name]["source"].startswith(key)), own
    )


def section() -> Section:
    lines, beta_gap, pf_gap = [], 0.0, 0.0
    for name, case in BENCHMARKS.items():
        beta = BETA_FORM(case["table"], case["corr"], case["options"])
        pf = PF_AUTO(case["table"], case["corr"], None, None, case["options"])
        beta_gap, pf_gap = max(beta_gap, abs(beta - case["beta"])), max(pf_gap, abs(pf / case["pf"] - 1))
        betas = f"{case['beta']:.4f}", figure(beta, ".4f")
        lines.append([name, *betas, finished(probability(case["pf"])), probability(pf, _COV), _source(name)])
    beam = BENCHMARKS["low-tang-beam-nonnormal"]
    point = DESIGN_POINT(beam["table"], beam["corr"])
    forms = {"yield_stress": ".3f", "modulus": ".3f", "moment": ".1f"}
    parts = [
        "## Benchmark problems",
        "The tables and reference answers are in `tests/cases/reliability.json`. They include corners, "
        "several design points, 20 variables, correlation and a Pf of 3e-7. `PF_AUTO` runs at its default "
        "COV of 5 %.",
        table("Problem|Reference beta|`BETA_FORM`|Reference Pf|`PF_AUTO`|Source of the problem", lines),
        f"Every beta is within {figure(math.ceil(1e5 * beta_gap) / 1e5, '.5f')} of its reference, and every "
        f"Pf within {figure(math.ceil(100 * pf_gap), '.0f', 0.5)} %. Beta is the distance to the nearest "
        "failure point, so on a curved limit state it does not give Pf: RP54's beta implies 0.056.",
        "Low and Tang's published design point for the non-normal beam is (33.785, 47.757, 1613.5). The "
        "computed one is "
        f"({', '.join(figure(lookup(point, name, 'x*'), form) for name, form in forms.items())}).",
    ]
    return Section([], parts)
