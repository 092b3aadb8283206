"""A template's main sheet: the answer, then the inputs, the charts and their figures. All of it is live."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from scourrel_xl.probability.distribution import KINDS
from scourrel_xl.problem.cells import Cell
from scourrel_xl.problem.overrides import model_inputs
from scourrel_xl.problem.problem import Problem
from scourrel_xl.problem.table import read_problem
from scourrel_xl.workbook.discover import FIGURES_MARK
from scourrel_xl.workbook.sheets import charts, inputs, styles
from scourrel_xl.workbook.sheets.audit import Live, audit_sheet
from scourrel_xl.workbook.sheets.inputs import Entry
from scourrel_xl.workbook.sheets.page import WORDS, WRAP, Document, Lines, Page
from scourrel_xl.workbook.sheets.region import Formula, Region
from scourrel_xl.workbook.sheets.styles import BETA, FACTOR, GENERAL, PERCENT, PF, TEXT

_LINKED = 9  # the rows of the table that the correlation matrix covers
_BINS = 30
_POINTS = 11
_SUMMARY_ROWS = 19


@dataclass(frozen=True)
class Handles:
    """A problem sheet's cells, for the formulas of other sheets."""

    table: Region
    matrix: Region
    options: Region
    target: Region
    names: Sequence[str] = ()

    @property
    def settings(self) -> str:
        """The two arguments that most functions end with."""
        return f"{self.matrix.ref},{self.options.ref}"

    def mean(self, name: str) -> Region:
        return self.cell(name, "mean")

    def cell(self, name: str, column: str) -> Region:
        return inputs.field(self.table, self.names.index(name), column)


@dataclass(frozen=True)
class ProblemSheet:
    """What differs between one template's problem and another's."""

    name: str
    title: str
    about: str
    entries: Sequence[Entry]
    hint: str = ""
    correlations: dict[tuple[str, str], float] = field(default_factory=dict)
    basis: str = "flood"
    target: float = 3.0
    rows: tuple[str, str, str] = ("ds", "df", "df")  # the load, the resistance, and what is designed
    words: tuple[str, str, str] = ("scour", "foundation depth", "depth")
    unit: str = "m"
    depth_format: str = FACTOR
    opening: Callable[[Page, Handles], None] | None = None  # writes OPENING_ROWS rows above the usual answer

    @property
    def handles(self) -> Handles:
        """The layout is fixed, so any sheet can refer to these cells before they are written."""
        top = 2 + (OPENING_ROWS if self.opening else 0)
        settings = Region(self.name, top + 10, 1)
        table = Region(self.name, top + 14, 1, len(self.entries) + 1, len(inputs.HEADINGS))
        matrix = Region(self.name, table.top + table.height + 3, 1, _LINKED + 1, _LINKED + 1)
        return Handles(table, matrix, settings.cell(0, 10), settings, [entry.name for entry in self.entries])


OPENING_ROWS = 9


def _shape(spec: ProblemSheet) -> Problem:
    """The problem, with stand-ins for figures that cells compute: the audit needs only its equations."""
    entries = [e._replace(mean=1.0) if isinstance(e.mean, Formula) else e for e in spec.entries]
    entries = [
        e._replace(distribution="constant", cov=None, sd=None, skew=None) if e.distribution else e
        for e in entries
    ]
    return read_problem([inputs.HEADINGS, *entries])


class _Writer:
    def __init__(self, document: Document, spec: ProblemSheet) -> None:
        self.spec, self.cells = spec, spec.handles
        self.page = Page(document, spec.name, inputs.WIDTHS, searched=True)
        self.problem = _shape(spec)
        self.table, self.matrix, self.options = self.cells.table, self.cells.matrix, self.cells.options
        self.load, self.resistance, self.designed = (self.cells.target.cell(0, j) for j in (3, 4, 5))

    def write(self) -> Callable[[], None]:
        page, spec = self.page, self.spec
        page.title(spec.title, spec.about)
        if spec.opening:
            spec.opening(page, self.cells)
        answer = page.row
        page.row += 6  # the answer refers to cells further down, so it is written last
        self._settings()
        self._table()
        self._matrix()
        chart_row = page.skip_charts()
        point = self._design_point()
        page.charts(*self._figures(point.body), row=chart_row)
        formula = f"RELIABILITY_SUMMARY({self.table},{self.matrix},,,{self.options})"
        summary = page.call(formula, _SUMMARY_ROWS, 2)
        end, page.row = page.row, answer
        beta, check = self._answer(summary)
        assert page.row == answer + 6
        page.row = end
        figures = Region(page.name, point.top, 1, end - point.top, len(inputs.WIDTHS))
        page.mark(FIGURES_MARK, f"{check.ref},{figures.ref}")

        def write_audit() -> None:
            live = Live(point, beta, self.matrix, self.cells.target.cell(0, 2))
            verdict = audit_sheet(
                page.document, f"{spec.name} audit", spec.title, self.problem, self.table, spec.entries, live
            )
            page.put(check, Formula(f'LEFT({verdict.ref},FIND(":",{verdict.ref})-1)'), styles.TILE)
            styles.colour_by_opening(page.sheet, check.address)

        return write_audit

    def _answer(self, summary: Region) -> tuple[Region, Region]:
        def item(row: int) -> Formula:
            return Formula(summary.cell(row, 1).ref)

        page, spec = self.page, self.spec
        load, resistance, designed = map(charts.sentence, spec.words)
        unit, arguments = f" ({spec.unit})" if spec.unit else "", f"{self.table},{self.matrix}"
        page.banner(Formula(f'IFERROR({item(0)},"Error: there is no result. The status below says why.")'))
        page.gap()
        solve = (
            f"SOLVE_FOR_BETA({self.table},{self.designed},{self.cells.target},{self.matrix},{self.options})"
        )
        tiles = page.tiles([
            (f"{load} at the means{unit}", item(1), spec.depth_format),
            (f"{resistance}{unit}", item(2), spec.depth_format),
            ("Safety factor", item(3), FACTOR),
            ("Beta by FORM", Formula(f"BETA_FORM({arguments},{self.options})"), BETA),
            ("Pf by FORM", Formula(f"PF_FORM({arguments},{self.options})"), PF),
            ("Pf by simulation", Formula(f"PF_AUTO({arguments},,,{self.options})"), PF),
            ("COV of the simulation", item(7), PERCENT),
            ("Target beta", Formula(str(self.cells.target)), FACTOR),
            (f"{designed} for the target{unit}", Formula(solve), spec.depth_format),
            ("Governing variable", item(15), GENERAL),
            ("Audit sheet", None, GENERAL),
            ("Beta and Pf are for", item(17), GENERAL),
        ])  # fmt: skip
        page.paint(tiles.cell(0, 9), styles.TILE._replace(size=10))
        page.paint(tiles.cell(0, 11), styles.TILE._replace(size=10, wrap=True))
        page.fit(tiles, "", styles.BODY, 2)
        page.gap()
        status = Formula(f"RELIABILITY_STATUS({arguments},,,{self.options})")
        page.banner(status, styles.BANNER._replace(size=10, bold=False, down="top"), lines=4)
        return tiles.cell(0, 3), tiles.cell(0, 10)

    def _settings(self) -> None:
        page, spec = self.page, self.spec
        page.heading("Settings")
        at = self.cells.target
        parts = zip(
            ("target", "basis", "correlation", "scour", "foundation"), map(at.column, range(5)), strict=True
        )
        options = "&".join(f'IF({cell}="","","{key}="&{cell}&"; ")' for key, cell in parts)
        rows = [Formula(str(self.cells.cell(name, "name"))) for name in spec.rows]
        labels = (
            "Target beta",
            "Loads are for a",
            "Correlations are",
            "Load row",
            "Resistance row",
            "Row to design",
        )
        values: list[Cell] = [spec.target, spec.basis, "normal", *rows]
        place = page.tiles(
            [(label, value, GENERAL) for label, value in zip(labels, values, strict=True)], inputs=range(6)
        )
        assert place.cell(0) == at, (place, at)
        page.put(
            self.options.cell(-1),
            "Options, as the functions take them",
            styles.NOTE._replace(wrap=False, down="bottom"),
        )
        page.put(self.options, Formula(options), styles.NOTE._replace(wrap=False, down="center"))
        page.between(at, 0.5, 10, "Give a reliability index, such as 3.")
        page.choices(at.column(1), ["flood", "year", "life"])
        page.choices(at.column(2), ["normal", "pearson"])
        page.choices(at.column(3, 3), self.table.body.column(0), strict=False)

    def _table(self) -> None:
        page, spec = self.page, self.spec
        page.heading(
            "Variables",
            f"Change any tinted cell. Give COV or SD, not both. Failure is g ≤ 0. {spec.hint}".strip(),
        )
        assert page.at().cell(0) == self.table.cell(0), (page.at(), self.table)
        forms = [WORDS, WORDS, *[GENERAL] * 3, WORDS, *[GENERAL] * 4, TEXT, WRAP]
        body = page.table([inputs.HEADINGS, *spec.entries], forms, inputs=range(len(forms))).body
        page.choices(body.column(1), [*KINDS, "constant"])
        page.between(body.column(3), 0, 3, "Give the COV as a fraction, such as 0.23 for 23 %.")
        page.between(body.column(4), 0, 1e30, "Give an SD that is not negative.")
        page.choices(
            body.column(5),
            ["m", "ft", "mm", "in", "m/s", "ft/s", "m3/s", "cfs", "h", "deg", "Pa"],
            strict=False,
        )
        page.between(body.column(6, 4), -1e30, 1e30, "Type a number, or leave the cell blank.")
        takes = model_inputs(self.problem)
        for i, entry in enumerate(spec.entries):
            mean = inputs.field(self.table, i, "mean")
            page.put(inputs.field(self.table, i, "formula"), entry.formula, styles.tinted(styles.WORDS), TEXT)
            for name in ("mean", "cov", "sd", "skew"):
                if isinstance(getattr(entry, name), Formula):
                    page.paint(inputs.field(self.table, i, name), styles.INPUT, BETA)
            if isinstance(entry.description, Formula):
                page.fit(mean, "", styles.BODY, 3)
            if entry.name in takes and takes[entry.name].domain == "word":
                page.choices(mean, takes[entry.name].choices)
                page.put(mean, entry.mean, styles.INPUT._replace(across="right"))
            elif entry.name:
                page.between(mean, -1e30, 1e30, "Type a number, and give its unit under Unit.")

    def _matrix(self) -> None:
        page = self.page
        page.heading(
            "Correlations",
            f"Type the lower triangle; a blank is 0. The labels follow the table's first {_LINKED} rows.",
        )
        assert page.at().cell(0) == self.matrix.cell(0)
        names, given = self.cells.names, self.spec.correlations
        page.put(self.matrix.cell(0), None, styles.HEADER)
        for i in range(_LINKED):
            name, formula = (inputs.field(self.table, i, column) for column in ("name", "formula"))
            label = Formula(f'IF(OR({name}="",{formula}<>""),"",{name})')
            page.put(self.matrix.cell(0, i + 1), label, styles.HEADER._replace(wrap=False))
            page.put(self.matrix.cell(i + 1), label, styles.HEADER._replace(wrap=False, across="left"))
            for j in range(_LINKED):
                value = given.get((names[i], names[j]), given.get((names[j], names[i]))) if j < i else None
                page.put(
                    self.matrix.cell(i + 1, j + 1),
                    1.0 if i == j else value,
                    styles.INPUT if j < i else styles.UNUSED,
                )
            if i:
                page.between(
                    self.matrix.rows(i + 1).column(1, i),
                    -0.9999,
                    0.9999,
                    "Give a correlation between -1 and 1.",
                )
        page.row += _LINKED + 1

    def _design_point(self) -> Region:
        self.page.heading(
            "The design point", "The most probable way to fail. A partial factor is x* over the mean."
        )
        values = "0.0000"
        forms = [WORDS, WORDS, values, values, BETA, BETA, BETA, BETA]
        formula = f"DESIGN_POINT({self.table},{self.matrix},{self.options})"
        return self.page.array(formula, self.table.height, forms, header=1)

    def _figures(self, point: Region) -> list[object]:
        """The charts, with their figures side by side."""
        page, spec = self.page, self.spec
        page.heading("Figures behind the charts")
        top = page.row
        now, needed = f"MEAN_VALUE({self.table},{self.designed})", self.cells.target.cell(-6, 8)
        ends = [Formula(f"{f}({now},IFERROR({needed},{now}))") for f in ("0.8*MIN", "1.2*MAX")]
        target = Formula(str(self.cells.target))
        span = page.table(
            [["Sweep's ends", "Target"], *([end, target] for end in ends)],
            [spec.depth_format, FACTOR],
            inputs=[0],
        ).body
        steps = ";".join(f"{i / (_POINTS - 1):g}" for i in range(_POINTS))
        values = f"{span.cell(0)}+({span.cell(1)}-{span.cell(0)})*{{{steps}}}"
        page.row += 1
        formula = f"BETA_SWEEP({self.table},{self.designed},{values},,{self.matrix},{self.options})"
        sweep = page.array(formula, _POINTS + 1, [spec.depth_format, PERCENT, BETA, PF], header=1).body
        page.row += 1
        limit = Formula(f'IF({self.load}="",0,MEAN_VALUE({self.table},{self.resistance}))')
        densities = Region(page.name, top + 1, 8, _BINS)
        lines: Lines = [["Limit line", "Density"], [limit, 0.0], [limit, Formula(f"MAX({densities})")]]
        line = page.table(lines, [spec.depth_format, PF]).body

        page.row, page.left = top, 10
        ranked = self._ranked(point)
        end, page.row, page.left = page.row, top, 6
        row = f'IF({self.load}="","g",{self.load})'
        formula = f"SIM_HISTOGRAM({self.table},{row},{_BINS},,{self.matrix},,,{self.options})"
        histogram = page.array(formula, _BINS + 1, [spec.depth_format, styles.COUNT, PF], header=1).body
        page.row, page.left = max(page.row, end), 1
        return [
            charts.sensitivity(ranked.column(0), ranked.column(1)),
            charts.beta_against(spec.words[2], spec.unit, sweep, span),
            charts.distribution(*spec.words[:2], spec.unit, histogram, line),
        ]

    def _ranked(self, point: Region) -> Region:
        """The largest sensitivities, in order."""
        order = self.page.at(point.height + 1).body
        lines: list[list[Cell]] = [["Size, by row", "Largest first", "Sensitivity"]]
        for i in range(point.height):  # the row's number breaks ties
            alpha, nth = point.cell(i, 5).address, f"LARGE({order},{i + 1})"
            lines.append([Formula(f"IF(ISNUMBER({alpha}),ROUND(ABS({alpha}),4),-1)-ROW()*1E-9")])
            for column in (0, 5) if i < _LINKED else ():
                lines[-1].append(
                    Formula(f'IF({nth}<-0.5,"",INDEX({point.column(column)},MATCH({nth},{order},0)))')
                )
        return self.page.table(lines, ['0.000;""', WORDS, BETA]).body.rows(0, _LINKED).column(1, 2)


def problem_sheet(document: Document, spec: ProblemSheet) -> Callable[[], None]:
    """Write the sheet. What is returned writes its audit sheet, which belongs after any others."""
    return _Writer(document, spec).write()
