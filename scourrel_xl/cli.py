"""The `scourrel` command. Each command imports what it needs, so that the others start quickly."""

import atexit
import functools
import gc
import io
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec

import click

from scourrel_xl import AnalysisError, InputError, __version__, _limits

_P = ParamSpec("_P")
_FILE = click.Path(path_type=Path, readable=False)
_CORR = click.option(
    "--corr", type=_FILE, help="A file with the correlation matrix, in place of any in the table's."
)
_TARGET = click.option(
    "--target", type=float, help="The target beta, in place of any in the table's options."
)


def _exits(command: Callable[_P, int | None]) -> Callable[_P, None]:
    """Exit with 0 when done, 1 when an analysis failed and 2 for bad input, with no traceback."""

    @functools.wraps(command)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            status = command(*args, **kwargs) or 0
        except (InputError, AnalysisError) as error:
            click.echo(f"Error: {error}", err=True)
            status = 2 if isinstance(error, InputError) else 1
        except MemoryError:
            click.echo("Error: there is not enough memory for this input. Split it, or free some.", err=True)
            status = 1
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            status = 130
        sys.exit(status)

    return run


def _check_output(output: Path, suffixes: tuple[str, ...], *inputs: Path | None) -> list[Path]:
    from scourrel_xl.workbook.output import check_output

    given = [path for path in inputs if path]
    check_output(output, given)
    if output.suffix.lower() not in suffixes:
        raise InputError(
            f"{output} has the wrong ending for this output. End its name with {' or '.join(suffixes)}."
        )
    return given


def _target(value: float | None) -> float | None:
    from scourrel_xl.functions._shared import target_of

    return None if value is None else target_of(value)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="scourrel")
def main() -> None:
    """How likely scour is to undermine a foundation, and how deep it must go."""
    gc.set_threshold(100_000)  # a workbook is many long-lived objects, not worth revisiting
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its threads only spin
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot hold every name
            stream.reconfigure(errors="backslashreplace")


@main.command()
@click.argument("template", required=False)
@click.option("-o", "--output", type=_FILE, help="The workbook to write. The default is TEMPLATE.xlsx.")
@_exits
def new(template: str | None, output: Path | None) -> None:
    """Write a template; with none named, list them."""
    from scourrel_xl.workbook.output import whole_file
    from scourrel_xl.workbook.templates import find_template, titles

    if template is None and output is None:
        click.echo("\n".join(f"{name:14}{title}" for name, title in titles().items()))
        return
    if template is None:
        raise InputError(f"No template is named. Use one of: {', '.join(titles())}.")
    found = find_template(template)
    output = output or Path(f"{found.name}.xlsx")
    _check_output(output, (".xlsx",))
    if output.exists():
        raise InputError(
            f"{output} already exists, and may hold your work. Delete it, or give another name with -o."
        )
    with whole_file(output) as stream:
        stream.write(found.build())
    click.echo(f"Wrote {output}")


@main.command()
@click.argument("file", type=_FILE)
@_CORR
@click.option("-o", "--output", type=_FILE, help="The report to write, as .xlsx.")
@click.option(
    "--json", "as_list", is_flag=True, help="Print only a JSON list, with an object for each problem."
)
@_TARGET
@click.option(
    "--samples", type=click.IntRange(1, _limits.SAMPLES), help="Check FORM with this many crude samples."
)
@click.option("--seed", type=click.IntRange(0, 2**53), help="The simulation's seed.")
@_exits
def run(
    file: Path,
    corr: Path | None,
    output: Path | None,
    as_list: bool,
    target: float | None,
    samples: int | None,
    seed: int | None,
) -> int:
    """Analyse every problem in a workbook or CSV table."""
    from scourrel_xl.workbook.analysis import analyse
    from scourrel_xl.workbook.printed import as_json, as_text

    if output:
        _check_output(output, (".xlsx",), file, corr)
    done = analyse(file, corr, samples, seed, _target(target))
    failed = [analysis for analysis in done.analyses if isinstance(analysis.outcome, AnalysisError)]
    written = output if len(failed) < len(done.analyses) else None
    if written:
        from scourrel_xl.workbook.report import save_report

        for fault in save_report(done, written):
            click.echo(f"Warning: {fault}", err=True)
    if as_list:
        click.echo(json.dumps([as_json(analysis) for analysis in done.analyses], indent=2, allow_nan=False))
    else:
        click.echo("\n\n".join([*map(as_text, done.analyses), *([f"Wrote {written}"] if written else [])]))
    for analysis in failed:
        click.echo(f"Error: {analysis.found.name}: {analysis.outcome}", err=True)
    return 1 if failed else 0


@main.command()
@click.argument("file", type=_FILE)
@click.option("-o", "--output", type=_FILE, required=True, help="The copy to write.")
@_exits
def recalc(file: Path, output: Path) -> int:
    """Evaluate every formula and store the values in a copy.

    A call that fails is stored as an error value, is reported, and sets the exit status.
    """
    from scourrel_xl.workbook.output import whole_file
    from scourrel_xl.workbook.read import read_bytes
    from scourrel_xl.workbook.recalc import recalculate

    _check_output(output, (".xlsm" if file.suffix.lower() == ".xlsm" else ".xlsx",), file)
    done = recalculate(read_bytes(file), file.name)
    with whole_file(output, [file]) as stream:
        stream.write(done.data)
    causes = {problem.cause: problem for problem in reversed(done.problems)}
    for kind, lines in (("Note", done.kept), ("Error", [*causes.values()][::-1])):
        more = [f"There are {len(lines) - 20:,} more."] if len(lines) > 20 else []
        for line in (*lines[:20], *more):
            click.echo(f"{kind}: {line}", err=True)
    click.echo(f"Wrote {output}")
    return 2 if done.bad_input else 1 if done.problems else 0


@main.command()
@click.argument("piers", metavar="LIST", type=_FILE)
@click.option("--problem", type=_FILE, required=True, help="The workbook or CSV file with the problem table.")
@click.option("-o", "--output", type=_FILE, required=True, help="The ranked list to write, as .xlsx or .csv.")
@click.option("--name", help="Which problem, if the file holds several.")
@_CORR
@_TARGET
@_exits
def batch(
    piers: Path, problem: Path, output: Path, name: str | None, corr: Path | None, target: float | None
) -> int:
    """Solve the problem for each row of a pier list, and rank the piers by risk."""
    from tqdm import tqdm

    from scourrel_xl.workbook import ranking
    from scourrel_xl.workbook.inventory import open_inventory
    from scourrel_xl.workbook.output import whole_file
    from scourrel_xl.workbook.pier_results import Answer

    given = _check_output(output, (".xlsx", ".csv"), piers, problem, corr)
    inventory = open_inventory(piers, problem, corr, name, _target(target))
    for warning in inventory.warnings:
        click.echo(f"Warning: {warning}", err=True)
    answers: list[Answer] = []
    with tqdm(total=len(inventory.rows), unit=" piers", delay=2, disable=None, leave=False) as bar:
        for block in inventory.answers():
            answers += block
            bar.update(len(block))
    answers = ranking.ranked(answers)
    with whole_file(output, given) as stream:
        if output.suffix.lower() == ".csv":
            ranking.write_csv(stream, inventory, answers)
        else:
            ranking.write_workbook(
                stream, inventory, answers, f"{piers.name}, by the problem in {problem.name}"
            )
    counts = ranking.tally(inventory, answers)
    click.echo(f"{'. '.join(f'{label}: {n:,}' for label, n in counts.items())}.")
    click.echo(f"{inventory.basis}\nWrote {output}")
    return 0


@main.command()
@click.argument("file", type=_FILE)
@click.option("--distribution", default="logpearson3", show_default=True, help="Or lognormal, gumbel or gev.")
@_exits
def flood(file: Path, distribution: str) -> None:
    """Fit a record of annual peaks: print its floods, and a row for a problem table."""
    from scourrel_xl.workbook.flood_record import describe_record

    for line in describe_record(file, distribution):
        click.echo(line)


@main.command()
@click.argument("file", type=_FILE)
@click.argument("model")
@click.option(
    "-c",
    "--column",
    "columns",
    multiple=True,
    help='An input, or ds for the measured scour, and its column: "b (ft)=Width".',
)
@click.option("--set", "fixed", multiple=True, help='An input that is the same for every row: "limit=yes".')
@click.option("--where", multiple=True, help='Keep only the rows with one of these values: "code=1,2".')
@click.option("--sheet", help="The sheet with the measurements.")
@_exits
def calibrate(
    file: Path,
    model: str,
    columns: tuple[str, ...],
    fixed: tuple[str, ...],
    where: tuple[str, ...],
    sheet: str | None,
) -> None:
    """Compare a scour model with measurements: its bias, COV and errors.

    A column is given by its heading, or by its letter after @.
    """
    from scourrel_xl.workbook.observations import calibrate_file

    lines, skipped = calibrate_file(file, model, columns, fixed, where, sheet)
    for label, value in lines:
        click.echo(
            f"{label:9}{value:.{0 if label == 'Pairs' else 3}f}"
            if isinstance(value, float)
            else f"{label:9}none"
        )
    for reason, count in skipped.items():
        click.echo(f"Left out: {count:,} rows {reason}")
