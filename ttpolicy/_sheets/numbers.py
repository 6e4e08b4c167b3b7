"""Read the model's numbers out of a register's cells, noting what is wrong with each row."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.spelling import decimal_mark, read_number, split_currency, tidy
from .._base.values import Array
from .header import Header
from .table import Formatted, Sheet

_ONES = str.maketrans("23456789", "1" * 8)


@dataclass
class Numbers:
    columns: dict[str, Array]  #: NaN where a cell is empty or unreadable
    errors: dict[int, str]  #: the first fault of each bad row
    mark: str  #: the register's decimal mark


def read_numbers(sheet: Sheet, header: Header, mark: str | None) -> Numbers:
    cells = {field: _column(sheet, i) for field, i in header.columns.items()}
    patterns = {field: _patterns(column) for field, column in cells.items()}
    found = Numbers({}, {}, mark or _common_mark(sheet, cells, sum(patterns.values(), Counter())))
    plain = re.compile(f"[0-9]+(?:[{found.mark}][0-9]+)?|").fullmatch

    currencies: dict[int, str] = {}
    for field, column in cells.items():
        in_percent = field in header.percent
        all_text = patterns[field].total() == len(column)
        if all_text and not in_percent and all(map(plain, patterns[field])):  # the quick way
            found.columns[field] = np.array([float(x.replace(",", ".") or "nan") for x in column])
            continue
        found.columns[field] = values = np.full(len(column), math.nan)
        for row, cell in enumerate(column):
            own = decimal_mark(cell) if isinstance(cell, str) and not mark else ""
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


def _column(sheet: Sheet, i: int) -> list[Any]:
    cells = [row[i] if i < len(row) else "" for row in sheet.rows]
    if sheet.delimiter and "".join(cells).isascii():
        return list(map(str.strip, cells))
    return list(map(_content, cells))


def _patterns(column: list[Any]) -> Counter[str]:
    """How the text cells are written, with 1 for each digit but a leading 0. There are few ways."""
    texts = [cell for cell in column if isinstance(cell, str)]
    joined = re.sub("0(?<=[0-9]0)", "1", "\0".join(texts).translate(_ONES))
    return Counter(joined.split("\0") if texts else [])


def _content(cell: Any) -> Any:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, Formatted) and "%" not in cell.number_format:
        return cell.value
    return "" if cell is None else cell


def _common_mark(sheet: Sheet, cells: dict[str, list[Any]], patterns: Counter[str]) -> str:
    """The mark that the clear cells use, which settles the likes of 1,234."""
    votes: Counter[str] = Counter()
    for pattern, count in patterns.items():
        votes[decimal_mark(pattern)] += count
    points, commas = votes["."], votes[","]
    if sheet.delimiter == "," and points >= commas:
        return "."
    if votes["?"] and bool(points) == bool(commas):
        field, row, text = next(
            (field, row, cell)
            for field, column in cells.items()
            for row, cell in enumerate(column, start=1)
            if isinstance(cell, str) and decimal_mark(cell) == "?"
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
