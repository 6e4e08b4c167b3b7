"""From a register file to a plan file."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from .._base.errors import InputError
from .._base.files import replacing
from .._policy import age_names
from .._sheets import text, workbook
from .._sheets.header import check_choices, read_header
from .._sheets.numbers import read_numbers
from .._sheets.table import Sheet, check_bytes, is_blank
from ._solve import solve_rows

_CHUNK = 8192
_MARKS = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Summary:
    """What `plan` did."""

    rows: int
    failed: int  #: the rows that have a reason in their error column instead of a policy
    notes: tuple[str, ...]  #: what had to be guessed in reading the file

    def __str__(self) -> str:
        trouble = f" See the error column for the other {self.failed}." if self.failed else ""
        return "\n".join(
            [*self.notes, f"Solved {self.rows - self.failed} of {self.rows} rows.{trouble}"]
        )


def plan(
    register: str | PathLike[str],
    output: str | PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    progress: bool = False,
) -> Summary:
    """Solve every row of a register, and write the rows with their policies to `output`.

    The output is written whole or not at all, and never over the register. A bad row gets a
    reason in its error column; a fault in the file as a whole raises `InputError`.

    Parameters
    ----------
    register : path
        CSV or xlsx, with the columns shape, scale, c1, p1, c2, p2, ..., cp.
    output : path
        Its suffix chooses the format: .xlsx, or .csv, .tsv or .txt.
    encoding : str, optional
        Of a text file, if it cannot be told.
    decimal : {"point", "comma"}, optional
        The decimal mark, if it cannot be told.
    sheet : str, optional
        Of a workbook, if several hold a register.
    columns : mapping, optional
        Your own headings for some fields, as in ``{"scale": "Life"}``.
    progress : bool
        Whether to show a progress bar on standard error.
    """
    source, target = Path(register), Path(output)
    _check_output(source, target)
    if decimal not in _MARKS:
        raise InputError(f"--decimal is {decimal!r}, but it must be point or comma.")
    chosen = check_choices(columns or {})
    table = _read(source, encoding, sheet, chosen)
    header = read_header(table.header, chosen)
    numbers = read_numbers(table, header, _MARKS[decimal])
    width = _square(table, numbers.errors)
    failed = 0

    def rows() -> Iterator[list[Any]]:
        nonlocal failed
        yield [*table.header, "t", "T", "g", *age_names(header.repairs)[1:-1], "advice", "error"]
        with _bar(len(table.rows), progress) as bar:
            for start in range(0, len(table.rows), _CHUNK):
                chunk = table.rows[start : start + _CHUNK]
                for row, added in zip(
                    chunk, solve_rows(numbers, start + np.arange(len(chunk))), strict=True
                ):
                    failed += added[-1] is not None
                    yield [*row[:width], *[None] * (width - len(row)), *added]
                bar.update(len(chunk))

    with replacing(target) as scratch:
        if target.suffix.lower() == ".xlsx":
            workbook.write(scratch, rows())
        else:
            usual = "\t" if target.suffix.lower() == ".tsv" else ";" if numbers.mark == "," else ","
            text.write(scratch, rows(), table.delimiter or usual, numbers.mark)
    return Summary(len(table.rows), failed, tuple(table.notes))


def _bar(rows: int, shown: bool) -> tqdm:
    # Left to itself, tqdm draws nothing on a terminal that reports no size.
    width, height = shutil.get_terminal_size()
    return tqdm(
        total=rows, unit=" rows", disable=not shown, leave=False, ncols=width - 1, nrows=height
    )


def _check_output(source: Path, target: Path) -> None:
    if source.exists() and target.exists() and source.samefile(target):
        raise InputError(f"the output {target} is the input itself. Give the plan another name.")
    if target.suffix.lower() not in (".xlsx", *_TEXT_SUFFIXES):
        raise InputError(f"the output is {target}, but its name must end in .csv or .xlsx.")


def _read(path: Path, encoding: str | None, sheet: str | None, chosen: Mapping[str, str]) -> Sheet:
    try:
        check_bytes(path.stat().st_size, "the file is")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from error
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path} is an old xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        return workbook.read(data, sheet, chosen)
    return text.read(data, encoding, chosen)


def _square(table: Sheet, errors: dict[int, str]) -> int:
    """Widen the header to cover every filled cell, and return its width.

    In text, cells beyond the header mean a stray separator, which shifts the row's numbers.
    """
    named = width = len(table.header)
    for i, row in enumerate(table.rows):
        if len(row) > named and not all(map(is_blank, row[named:])):
            width = max(width, len(row))
            if table.delimiter:
                errors[i] = (
                    f"the row has {len(row)} cells, but the header has {named}. "
                    f"Put quotation marks around any cell that holds {table.delimiter!r}."
                )
    table.header += [None] * (width - named)
    return width
