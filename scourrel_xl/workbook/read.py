"""Any table file as Grids of values."""

from pathlib import Path

from scourrel_xl import _limits
from scourrel_xl._errors import InputError
from scourrel_xl.problem.cells import Grid
from scourrel_xl.workbook.package import OLE_START, ZIP_START
from scourrel_xl.workbook.text import read_text, settled_mark

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".rdb")


def read_bytes(path: Path) -> bytes:
    """An input file's content, or an InputError that says why there is none."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a workbook or a text table.")
        with path.open("rb") as stream:
            data = b"" if path.stat().st_size > _limits.UNPACKED_BYTES else stream.read(path.stat().st_size)
            if stream.read(1):
                raise InputError(
                    f"{path} is not an ordinary file of at most {_limits.UNPACKED_BYTES:,} bytes, which is "
                    "the limit. Save the data in smaller files."
                )
            return data
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that locks it, or use a copy."
        ) from None


def is_text(path: Path, data: bytes) -> bool:
    """Whether to read a file as a text table. A workbook is known by its content, whatever its name."""
    return path.suffix.lower() in TEXT_SUFFIXES and not data.startswith((ZIP_START, OLE_START))


def read_sheets(path: Path) -> list[Grid]:
    """Every sheet's values with its formulas evaluated, or the one Grid of a text table.

    Each Grid starts at A1, and its rows differ in length.
    """
    data = read_bytes(path)
    if is_text(path, data):
        return [read_text(data, path.name)]
    from scourrel_xl.workbook.book import Book  # imports openpyxl, which text files do without

    book = Book(data, path.name)
    if any(sheet.formulas for sheet in book.sheets.values()):
        from scourrel_xl.workbook.calculation import Calculation

        Calculation(book)
    grids = book.grids()
    for grid in grids:
        grid.mark = settled_mark(grid)
    return grids
