"""From a register file to a plan file.

Each chunk of rows becomes `Assets`, then batches of policies, then the cells that the plan adds.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from .._sheets import check_output, key, read, write
from ._carried import old_results, oversights
from ._register import Assets, Register
from ._results import Policies
from ._solve import solve_assets
from ._words import WORDS

_LISTED = 40  # the summary names no more columns of a kind than this; its fields have them all


@dataclass(frozen=True)
class Summary:
    """What `plan` did."""

    rows: int
    failed: int  #: the rows that have a reason in their error column instead of a policy
    notes: tuple[str, ...]  #: what had to be guessed in reading the file, and what looks amiss
    #: each field that was read, with its column's heading
    read: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    #: the headings of the columns that were only copied to the plan
    carried: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        taken = [x if key(x).startswith(key(name)) else f"{x} as {name}" for name, x in self.read]
        lines = [
            f"{title}: {' '.join(', '.join(names[:_LISTED]).split())}"
            + (f" and {len(names) - _LISTED} more." if len(names) > _LISTED else ".")
            for title, names in (("Columns read", taken), ("Only carried", self.carried))
            if names
        ]
        trouble = f" See the error column for the other {self.failed}." if self.failed else ""
        solved = f"Solved {self.rows - self.failed} of {self.rows} rows.{trouble}"
        return "\n".join([*lines, *self.notes, solved])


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
        CSV or xlsx, with the columns shape, scale, c1, p1, c2, p2, ..., cp, or the others that
        the manual lists.
    output : path
        Its suffix chooses the format: .xlsx, or .csv, .tsv or .txt.
    encoding : str, optional
        Of a text file, if it cannot be told.
    decimal : {"point", "comma"}, optional
        The decimal mark, if it cannot be told.
    sheet : str, optional
        Of a workbook, if several hold a register.
    columns : mapping, optional
        Your own headings for some fields, as in ``{"scale": "Life"}``. An empty heading
        leaves its field unread.
    progress : bool
        Whether to show a progress bar on standard error.
    """
    check_output(register, output)
    table = read(register, WORDS, columns=columns, encoding=encoding, sheet=sheet)
    source = Register(table, decimal)
    results, fields = Policies(source), source.layout.fields
    stale = old_results(table, source.layout)
    carried = table.carried(fields, stale)
    kept = [i for i in range(len(table.headings)) if i not in stale]
    failed = 0

    def own(row: list[Any]) -> list[Any]:
        return [row[i] for i in kept] if stale else row

    def rows() -> Iterator[list[Any]]:
        nonlocal failed
        yield [*own(table.headings), *results.headings, "error"]
        with _bar(len(table), progress) as bar:
            for assets in source.chunks():
                added = _added(assets, results)
                yield from (own(row) + added[i] for i, row in enumerate(assets.rows.cells))
                failed += len(assets.errors)
                bar.update(len(assets.rows))

    write(output, rows(), like=table, mark=source.numbers.mark, name="plan")
    notes = [*table.notes, *oversights(table, source.layout, carried), *source.notes()]
    notes += results.notes()
    if stale:
        notes.append("The results of an earlier plan were replaced.")
    if twins := [heading for heading in carried if heading in (*results.headings, "error")]:
        notes.append(f"The plan has two columns headed {', '.join(twins)}; the results come last.")
    headings = tuple((name, table.column(name).heading) for name in fields)
    return Summary(len(table), failed, tuple(notes), headings, tuple(carried))


def _added(assets: Assets, results: Policies) -> dict[int, list[Any]]:
    """The cells that each row gains, the last being its error."""
    added = {}
    for batch in solve_assets(assets):
        for i, cells in zip(batch.rows.tolist(), results.cells(assets, batch), strict=True):
            added[i] = [*cells, None]
    blank = [None] * len(results.headings)
    return added | {i: [*blank, error] for i, error in assets.errors.items()}


def _bar(rows: int, shown: bool) -> Any:
    from tqdm import tqdm  # the other commands start faster without it

    # Left to itself, tqdm draws nothing on a terminal that reports no size.
    width, height = shutil.get_terminal_size()
    return tqdm(
        total=rows, unit=" rows", disable=not shown, leave=False, ncols=width - 1, nrows=height
    )
