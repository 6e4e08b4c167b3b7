"""Read the model's numbers out of a register's cells, noting what is wrong with each row."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from .._errors import InputError
from .._spelling import decimal_mark, read_number, split_currency, tidy
from .._values import Array
from ._header import Header
from ._sheet import Formatted, Sheet


@dataclass
class Numbers:
    columns: dict[str, Array]  #: NaN where a cell is empty or unreadable
    errors: dict[int, str]  #: the first fault of each bad row
    mark: str  #: the register's decimal mark


def read_numbers(sheet: Sheet, header: Header, mark: str | None) -> Numbers:
    cells = {
        field: [_content(row[i]) if i < len(row) else "" for row in sheet.rows]
        for field, i in header.columns.items()
    }
    texts = {cell for column in cells.values() for cell in column if isinstance(cell, str)}
    marks = {} if mark else {text: decimal_mark(text) for text in texts}
    found = Numbers({}, {}, mark or _common_mark(sheet, cells, marks))

    currencies: dict[int, str] = {}
    for field, column in cells.items():
        in_percent = field in header.percent
        if not in_percent and _all_plain(column, found.mark):
            found.columns[field] = np.array([float(x.replace(",", ".") or "nan") for x in column])
            continue
        found.columns[field] = values = np.full(len(column), math.nan)
        for row, cell in enumerate(column):
            own = marks.get(cell, "") if isinstance(cell, str) else ""
            try:
                if field[0] == "c" and isinstance(cell, str) and len(cell) > 1:
                    cell, sign = split_currency(cell)
                    if sign and currencies.setdefault(row, sign) != sign:
                        raise InputError(
                            f"is in {sign}, but another cost is in {currencies[row]}. Convert it."
                        )
                values[row] = _number(cell, own if own in (".", ",") else found.mark, in_percent)
            except InputError as error:
                found.errors.setdefault(row, f"{field} {error}")
    return found


def _all_plain(column: list[Any], mark: str) -> bool:
    """Whether a column is only digits, decimal marks and blanks, which are quick to read."""
    plain = re.compile(f"[0-9]+(?:[{mark}][0-9]+)?|").fullmatch
    return all(isinstance(cell, str) and plain(cell) for cell in column)


def _content(cell: Any) -> Any:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, Formatted) and "%" not in cell.number_format:
        return cell.value
    return "" if cell is None else cell


def _common_mark(sheet: Sheet, cells: dict[str, list[Any]], marks: dict[str, str]) -> str:
    """The mark that the clear cells use, which settles the likes of 1,234."""
    votes = Counter(marks.values())
    points, commas = votes["."], votes[","]
    if sheet.delimiter == "," and points >= commas:
        return "."
    if votes["?"] and bool(points) == bool(commas):
        field, row, text = next(
            (field, row, cell)
            for field, column in cells.items()
            for row, cell in enumerate(column, start=1)
            if isinstance(cell, str) and marks[cell] == "?"
        )
        raise InputError(
            f"{field} is {text!r} in row {row} below the header, where the mark could set off "
            "decimals or thousands, and the other numbers do not settle it. "
            "Pass --decimal point or --decimal comma."
        )
    return "," if commas > points or (commas == points and sheet.delimiter == ";") else "."


def _number(cell: Any, mark: str, in_percent: bool) -> float:
    if isinstance(cell, str):
        if not cell:
            return math.nan
        try:
            return float(read_number(cell + "%" * (in_percent and "%" not in cell), mark))
        except ValueError:
            if cell.startswith("="):
                raise InputError(
                    f"is the formula {cell!r}, with no saved result. "
                    "Open the file in a spreadsheet and save it, or type the number."
                ) from None
            raise InputError(
                f"is {cell!r}, but it must be a number. Write it as 0{mark}25, 1/4 or 25%."
            ) from None
    if isinstance(cell, Formatted):  # shown as a percentage, and stored as the share itself
        cell, in_percent = cell.value, False
    if isinstance(cell, date):
        raise InputError(
            f"is the date {cell:%Y-%m-%d}, but it must be a number. A spreadsheet takes 1/3 for "
            "a date; type =1/3."
        )
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise InputError(f"is {cell}, but it must be a number. Type one.")
    return cell / 100 if in_percent else cell
