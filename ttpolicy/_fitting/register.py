"""Write a fitted model as an asset register, so that no number has to be typed again."""

from __future__ import annotations

import os
import re
from typing import Any, NamedTuple

from .._base.errors import InputError
from .._model import Model
from .._sheets import Numbers, Table, Vocabulary, key, read, text_of, write
from .result import Fit

_ASSETS = Vocabulary(
    {"name": ("asset", "unit", "id", "tag", "equipment"), "age": (), "count": ("quantity",)},
    needed=("name", "age", "count"),
    enough=1,
)
_MODEL = re.compile(r"(distribution|shape|scale|cp|discountrate|[cp]\d+)(\(.*\))?")


class Assets(NamedTuple):
    headings: list[Any]
    rows: list[list[Any]]
    table: Table | None = None
    mark: str = "."
    notes: tuple[str, ...] = ()


def read_assets(path: str | os.PathLike[str]) -> Assets:
    """A list of assets. If it is a register already, its model's columns are left out."""
    try:
        table = read(path, _ASSETS)
        mark = Numbers(table, ["age"]).mark if "age" in table else "."
    except InputError as error:  # the flags that its remedy names are for the log
        cause = re.split(r"(?<=\.) (?=[A-Z])", str(error))[0]
        raise InputError(
            f"in the list of assets, {cause} It should be a UTF-8 CSV file or a workbook of one "
            "sheet, with a column name or age."
        ) from error
    body = table.body()
    for i, why in body.faults.items():
        raise InputError(f"in {table.place(body.lines[i])} of the list of assets, {why}")
    if not len(body):
        raise InputError("the list of assets has no rows below its header. Check the file.")
    old = {i: x for i, x in enumerate(map(text_of, table.headings)) if _MODEL.fullmatch(key(x))}
    headings, *rows = (
        [cell for i, cell in enumerate(row) if i not in old]
        for row in [table.headings, *body.cells]
    )
    replaced = [f"The fit takes the place of the columns {', '.join(old.values())}."] if old else []
    return Assets(headings, rows, table, mark, (*table.notes, *replaced))


def write_register(path: str | os.PathLike[str], found: Fit, model: Model, assets: Assets) -> None:
    unit = found._records.unit
    columns: dict[str, Any] = {
        "distribution": found.family,
        "shape": found.shape,
        f"scale ({unit})" if unit else "scale": found.scale,
    }
    for i, repair in enumerate(model.repairs, start=1):
        name = " ".join(re.sub(r"[()\[\]{}【】,;]", " ", str(repair.name)).split())
        columns |= {f"c{i} ({name})": float(repair.cost), f"p{i}": repair.p}
    columns["cp"] = None if model.replacement_cost is None else float(model.replacement_cost)
    if model.discount_rate:
        columns["discount rate"] = float(model.discount_rate)
    rows = [[*assets.headings, *columns], *([*row, *columns.values()] for row in assets.rows)]
    write(path, rows, like=assets.table, mark=assets.mark, name="register")
