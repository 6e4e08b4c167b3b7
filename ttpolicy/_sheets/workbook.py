"""Read and write xlsx workbooks."""

from __future__ import annotations

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from .._base.errors import InputError
from .header import SEARCHED_ROWS, likeliest, split
from .table import Formatted, Sheet, check_bytes, collect, is_blank

_LONGEST_TEXT = 32767


def read(data: bytes, name: str | None, chosen: Mapping[str, str]) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(
                sum(part.file_size for part in archive.infolist()), "the workbook unpacks to"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            formulas, values = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (False, True)
            )
            name = _choose(formulas, values, name, chosen)
            found = collect(_rows(formulas[name], values[name]))
    except InputError:
        raise
    except Exception as error:  # openpyxl reports a damaged file with all sorts of exceptions
        raise InputError(
            f"the file is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error
    notes = [f"Read the sheet {name!r}."] if len(values.sheetnames) > 1 else []
    return Sheet(*split(found, chosen), None, notes)


def _choose(formulas: Any, values: Any, name: str | None, chosen: Mapping[str, str]) -> str:
    names = [sheet.title for sheet in values.worksheets]
    if name is not None:
        if name not in names:
            raise InputError(f"--sheet is {name!r}, but it must be one of {names}.")
        return name
    scores = {}
    for title in names:
        filled = (
            row for row in _rows(formulas[title], values[title]) if not all(map(is_blank, row))
        )
        scores[title] = likeliest(list(islice(filled, SEARCHED_ROWS)), chosen)[0]
    registers = [title for title in names if scores[title] >= 5]
    if len(registers) > 1:
        raise InputError(f"the sheets {registers} each hold a register. Choose one with --sheet.")
    return max(names, key=scores.__getitem__)


def _rows(formulas: Any, values: Any) -> Iterator[list[Any]]:
    """Each row's values. A formula gives its saved result, or its own text if none was saved."""
    formulas.reset_dimensions()  # some programs record too small a range
    values.reset_dimensions()
    results, done = values.iter_rows(), 0
    for count, row in enumerate(formulas.iter_rows(), start=1):
        cells = list(row)
        if any(cell.data_type == "f" for cell in cells):
            saved, done = next(islice(results, count - done - 1, None)), count
            cells = [
                result if result.value is not None or result.data_type == "str" else cell
                for cell, result in zip(cells, saved, strict=True)
            ]
        yield [_value(cell) for cell in cells]


def _value(cell: Any) -> Any:
    if cell.data_type == "f":
        return str(getattr(cell.value, "text", cell.value))
    if cell.value is None or isinstance(cell.value, str) or cell.number_format == "General":
        return cell.value
    return Formatted(cell.value, cell.number_format)


def write(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("plan")
    sheet.freeze_panes = "A2"
    try:
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    finally:
        book.save(path)  # also after an error: nothing else removes openpyxl's scratch file


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, Formatted):
        cell = WriteOnlyCell(sheet, value.value)
        cell.number_format = value.number_format
        return cell
    if isinstance(value, float) and math.isinf(value):
        return str(value)  # a workbook has no infinity
    if not isinstance(value, str):
        return value
    text = ILLEGAL_CHARACTERS_RE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            f"the cell that starts {value[:30]!r} is too long for a workbook, which holds "
            f"{_LONGEST_TEXT} characters in one. Write the plan as CSV."
        )
    if not text.startswith(("=", "+", "-", "@", "#")):
        return text or None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True
    return cell
