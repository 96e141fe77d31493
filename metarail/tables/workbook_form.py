"""The tables as a workbook with a sheet each."""

import datetime
import io
import warnings
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from metarail.errors import InputError
from metarail.tables.cells import Unreadable
from metarail.tables.clock import clock_time
from metarail.tables.contents import Contents
from metarail.tables.output import write_atomically
from metarail.tables.raw import Document, Records, Sheet, make_grid, normal
from metarail.tables.sheets import as_sheets, plain_text

LONGEST_CELL = 32_767  # characters; the format's own limit


def read_workbook(path: Path) -> Document:
    written = _load(path, results=False)
    has_formulas = any(
        cell.data_type == "f" for rows in written.values() for row in rows for cell in row
    )
    results = _load(path, results=True) if has_formulas else written
    parts: dict[str, Sheet | Records] = {}
    for title, rows in written.items():
        values = [
            (number, [_value(*cells) for cells in zip(*pair, strict=True)])
            for number, pair in enumerate(zip(rows, results[title], strict=True), start=1)
        ]
        if normal(title) in parts:
            raise InputError(f"{path}: two sheets hold the table {normal(title)}")
        parts[normal(title)] = Sheet(f"{path}, sheet {title}", make_grid(values))
    return Document(str(path), parts)


def _load(path: Path, *, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=results)
            sheets: list[Any] = list(workbook.worksheets)
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return {sheet.title: list(sheet.iter_rows()) for sheet in sheets}
    except Exception as error:  # openpyxl has no one type for a damaged file
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None


def _value(written: Any, result: Any) -> object:
    if result.data_type == "e":
        return Unreadable(f"the cell holds the error {result.value}")
    if written.data_type == "f" and result.value is None and result.data_type == "n":
        return Unreadable("its formula has no stored result: open the workbook and save it")
    if isinstance(result.value, int) and set(result.number_format or "") == {"0"}:
        return str(result.value).zfill(len(result.number_format))  # an id shown as 007
    return result.value


def _time_cell(minutes: float) -> object:
    """A duration where that is exact, since workbooks keep only milliseconds; else text."""
    seconds = round(minutes * 60)
    if 0 <= seconds < 1e9 and abs(seconds - minutes * 60) < 1e-6:
        return datetime.timedelta(seconds=seconds)
    return clock_time(minutes)


def write_workbook(contents: Contents, path: Path) -> None:
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    for name, rows in as_sheets(contents, _time_cell).items():
        sheet = workbook.create_sheet(name)
        for number, row in enumerate(rows, start=1):
            for position, value in enumerate(row, start=1):
                if value is not None:
                    place = f"{path}, sheet {name}, row {number}, column {rows[0][position - 1]}"
                    _fill(sheet.cell(number, position), value, place)
        for position, cells in enumerate(zip(*rows, strict=True), start=1):
            sheet.cell(1, position).font = Font(bold=True)
            width = max(
                9 if isinstance(c, datetime.timedelta) else len(plain_text(c)) for c in cells
            )
            sheet.column_dimensions[get_column_letter(position)].width = min(max(width + 3, 10), 60)
        sheet.freeze_panes = "A2"
    content = io.BytesIO()
    workbook.save(content)
    write_atomically(path, content.getvalue())


def _fill(cell: Any, value: object, place: str) -> None:
    if isinstance(value, str) and (
        len(value) > LONGEST_CELL or ILLEGAL_CHARACTERS_RE.search(value)
    ):
        raise InputError(
            f"{place}: a workbook cannot hold control characters or more than {LONGEST_CELL}"
            " characters in a cell. Write JSON or a CSV folder."
        )
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"  # never a formula
        cell.number_format = "@"
    elif isinstance(value, datetime.timedelta):
        cell.number_format = "[h]:mm:ss"
