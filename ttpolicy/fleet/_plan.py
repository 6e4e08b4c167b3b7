"""From a register file to a plan file.

Each chunk of rows becomes `Assets`, then batches of policies, then the cells that the plan adds.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from .._analysis.forecast import Forecast
from .._base.errors import InputError
from .._sheets import key, read, write
from ._budget import budget_rows, draw, in_words
from ._carried import old_results, oversights
from ._outlook import Outlook
from ._outputs import check_outputs, replacing_all
from ._periods import period_ends
from ._register import Assets, Register
from ._results import Policies
from ._solve import solve_assets
from ._words import WORDS, WORDS_TODAY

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
    #: with a horizon, the sum over the solved rows, from now up to the end of each period
    totals: Forecast | None = field(default=None, compare=False)
    #: the unit of the totals' times, if the register states it
    unit: str = field(default="", compare=False)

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
        totals = in_words(self.totals, self.unit, self.failed) if self.totals else ()
        return "\n".join([*lines, *self.notes, solved, *totals])


def plan(
    register: str | PathLike[str],
    output: str | PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    horizon: float | None = None,
    step: float | None = None,
    budget: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Summary:
    """Solve every row of a register, and write the rows with their policies to `output`.

    The files are written all or none, and never over the register. A bad row gets a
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
    horizon : number, optional
        How far to look ahead, in the register's unit of age. The columns age and count are then
        read, each row gains its forecast, and the summary has the fleet's ``totals``.
    step : number, optional
        The length of a period. The last one stops at the horizon.
    budget : path, optional
        For the fleet's totals in each period, in a format as for `output`. It needs `step`.
    plot : path, optional
        For a figure of them: .png, .svg or .pdf. It needs `step`.
    progress : bool
        Whether to show a progress bar on standard error.
    """
    named = {"--budget": budget, "--plot": plot}
    extras = {flag: Path(path) for flag, path in named.items() if path is not None}
    ends = period_ends(horizon, step, extras)
    paths = {"--output": Path(output)} | extras
    check_outputs(Path(register), paths)
    if ends is None and (
        unread := {"age", "count"}.intersection(map(key, map(str, columns or ())))
    ):
        raise InputError(
            f"--column names {min(unread)}, but it is read only with --horizon. Add that."
        )
    words = WORDS if ends is None else WORDS_TODAY
    table = read(register, words, columns=columns, encoding=encoding, sheet=sheet)
    source = Register(table, decimal, today=ends is not None)
    results = Policies(source) if ends is None else Outlook(source, ends)
    with replacing_all(paths) as scratch:
        summary = _write_plan(scratch["--output"], source, results, progress)
        if isinstance(results, Outlook):
            totals, unit = results.totals(), results.units.age
            summary = replace(summary, totals=totals, unit=unit)
            if budget is not None:
                rows = budget_rows(totals, summary.failed)
                write(
                    scratch["--budget"], rows, like=table, mark=source.numbers.mark, name="budget"
                )
            if plot is not None:
                draw(scratch["--plot"], totals, unit, summary.rows, summary.failed)
    return summary


def _write_plan(path: Path, source: Register, results: Policies, progress: bool) -> Summary:
    table, fields = source.table, source.layout.fields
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
            for assets in source.chunks(results.rows_at_once):
                added = _added(assets, results)
                yield from (own(row) + added[i] for i, row in enumerate(assets.rows.cells))
                failed += len(assets.errors)
                bar.update(len(assets.rows))

    write(path, rows(), like=table, mark=source.numbers.mark, name="plan")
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
