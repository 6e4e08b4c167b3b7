"""A register as read, whatever its format, and the limits on its size."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from .._base.errors import InputError

MOST_ROWS = 1_000_000
MOST_BYTES = 200_000_000


@dataclass
class Sheet:
    """The header and the rows below it, without the empty ones."""

    header: list[Any]
    rows: list[list[Any]]
    delimiter: str | None = None  #: None for a workbook
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Formatted:
    """A workbook's number or date, with the format in which the workbook shows it."""

    value: Any
    number_format: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def collect(rows: Iterable[list[Any]]) -> list[list[Any]]:
    """The rows that hold something. It stops as soon as there are too many."""
    kept = []
    for row in rows:
        if not all(map(is_blank, row)):
            kept.append(row)
            check_rows(len(kept) - 1)
    return kept


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"the file has more than {MOST_ROWS:,} rows, the limit. Split it.")


def check_bytes(size: int, what: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{what} {size / 1e6:,.0f} MB, but the limit is {MOST_BYTES / 1e6:,.0f} MB. Split it."
        )
