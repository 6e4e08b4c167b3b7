"""Find a register's header, and the column of each of the model's numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError
from .._base.spelling import tidy

SEARCHED_ROWS = 100

_ALIASES = {
    **dict.fromkeys(("shape", "m", "beta", "β"), "shape"),
    **dict.fromkeys(("scale", "eta", "η"), "scale"),
    **dict.fromkeys(("cp", "replacementcost"), "cp"),
}
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_WANTED = "shape, scale, c1, p1 and cp"


@dataclass(frozen=True)
class Header:
    columns: dict[str, int]  #: for shape, scale, c1, p1, c2, p2, ..., cp, in that order
    percent: set[str]  #: the fields whose heading says that they are percentages

    @property
    def repairs(self) -> int:
        return (len(self.columns) - 3) // 2


def _key(heading: object) -> str:
    return re.sub(r"[\s_\-\"']", "", tidy(str(heading))).casefold()


def _field(heading: object) -> str | None:
    key = _UNIT.sub("", _key(heading))
    return key if re.fullmatch(r"[cp][1-9][0-9]?", key) else _ALIASES.get(key)


def _matches(row: Sequence[object], chosen: Mapping[str, str]) -> dict[str, list[int]]:
    named = {_key(heading): field for field, heading in chosen.items()}
    found: dict[str, list[int]] = {}
    for i, heading in enumerate(row):
        if _key(heading) in named:
            found.setdefault(named[_key(heading)], []).append(i)
        elif (field := _field(heading)) and field not in chosen:
            found.setdefault(field, []).append(i)
    return found


def check_choices(chosen: Mapping[str, str]) -> dict[str, str]:
    fields = {}
    for name, heading in chosen.items():
        if not (field := _field(name)):
            raise InputError(
                f"--column names {name!r}, but it must name a field: "
                "shape, scale, c1, p1, c2, p2, ... or cp."
            )
        fields[field] = heading
    return fields


def likeliest(rows: Sequence[Sequence[object]], chosen: Mapping[str, str]) -> tuple[int, int]:
    """The most fields that any early row names, and the first row that names so many."""
    counts = [len(_matches(row, chosen)) for row in rows[:SEARCHED_ROWS]] or [0]
    return max(counts), counts.index(max(counts))


def split(rows: list[list[Any]], chosen: Mapping[str, str]) -> tuple[list[Any], list[list[Any]]]:
    """The header, and the rows below it."""
    top = likeliest(rows, chosen)[1]
    return rows[top] if rows else [], rows[top + 1 :]


def read_header(row: Sequence[object], chosen: Mapping[str, str]) -> Header:
    found = _matches(row, chosen)
    if not found:
        raise InputError(
            f"the columns {_WANTED} are missing: no header names them in the first "
            f"{SEARCHED_ROWS} rows. Add one, or name yours as in --column shape=Form."
        )
    repairs = max([int(field[1:]) for field in found if field[1:].isdigit()], default=1)
    fields = ["shape", "scale", *(f"{x}{i}" for i in range(1, repairs + 1) for x in "cp"), "cp"]
    if missing := [field for field in fields if field not in found]:
        raise InputError(
            f"the column {', '.join(missing)} is missing. Add it"
            + (" (an empty cp means no preventive replacement)" if "cp" in missing else "")
            + f", or say which it is with --column {missing[0]}=HEADING."
        )
    for field, places in found.items():
        if len(places) > 1:
            headings = " and ".join(repr(row[i]) for i in places)
            raise InputError(
                f"the columns {headings} could each be {field}. "
                f"Rename one, or choose with --column {field}=HEADING."
            )
    columns = {field: found[field][0] for field in fields}
    units = {f: m[1] for f, i in columns.items() if (m := _UNIT.search(_key(row[i])))}
    if len(money := {unit for field, unit in units.items() if field[0] == "c"}) > 1:
        raise InputError(
            f"the cost columns are in {' and '.join(sorted(money))}, but they must share one "
            "unit. Convert them."
        )
    return Header(columns, {field for field, unit in units.items() if "%" in unit})
