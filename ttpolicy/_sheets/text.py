"""Read and write separated text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .encoding import decode
from .header import SEARCHED_ROWS, likeliest, split
from .table import MOST_ROWS, Formatted, Sheet, check_rows, collect

_DELIMITERS = ",;\t|"
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"\s*[+-]?[0-9.,/]*([eE][+-]?[0-9]+)?\s*%?\s*")  # a number, or a dash


def read(data: bytes, encoding: str | None, chosen: Mapping[str, str]) -> Sheet:
    text, guess = decode(data, encoding)
    text = text.rstrip("\x1a\0")  # end-of-file marks from old Windows programs
    if "\0" in text:
        raise InputError(
            "the file is neither text nor an xlsx workbook. Save it as CSV or xlsx, or, if it is "
            "text, name its encoding with --encoding."
        )

    if text.count("\n") > MOST_ROWS and '"' not in text:  # lines are rows, so refuse unparsed
        check_rows(len(re.findall(r"(?m)^[^\w\n]*\w", text)) - SEARCHED_ROWS)

    def head(delimiter: str) -> list[list[str]]:
        lines = islice(filter(str.strip, io.StringIO(text[:100_000], newline="")), SEARCHED_ROWS)
        return list(csv.reader(lines, delimiter=delimiter))

    # The right separator is the one that makes a header appear.
    delimiter = max(_DELIMITERS, key=lambda d: likeliest(head(d), chosen)[0])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    last_good = 0

    def rows() -> Iterable[list[str]]:
        nonlocal last_good
        for row in reader:
            last_good = reader.line_num
            yield row

    try:
        found = collect(rows())
    except csv.Error as error:
        raise InputError(
            f"the row that starts on line {last_good + 1} cannot be read ({error}). "
            "Look there for a quotation mark that is not closed or not doubled."
        ) from None
    notes = [f"Read as {guess}. If any text looks wrong, pass --encoding."] if guess else []
    return Sheet(*split(found, chosen), delimiter, notes)


def write(path: Path, rows: Iterable[Sequence[Any]], delimiter: str, mark: str) -> None:
    def spelled(cell: Any) -> str:
        if isinstance(cell, str):
            if cell[:1].isalnum():
                return cell
            # A spreadsheet would run this as a formula. An apostrophe makes it text.
            return f"'{cell}" if _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell) else cell
        if isinstance(cell, Formatted):
            cell = cell.value
        if isinstance(cell, float):
            return repr(cell).replace(".", mark)
        if isinstance(cell, datetime) and cell.time() == time():
            return cell.date().isoformat()
        return "" if cell is None else str(cell)

    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(map(spelled, row) for row in rows)
