"""Match what a caller says about each repair to the repairs of the records."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from .._base.errors import InputError
from .._base.spelling import tidy
from .history import Records


def _key(name: object) -> str:
    return re.sub(r"[\s_\-\"']", "", tidy(str(name))).casefold()


class ByName(dict[str, Any]):
    """A dict in which a repair is also found as it was typed in the log, in any letter case."""

    def __missing__(self, name: str) -> Any:
        for own, value in self.items():
            if _key(own) == _key(name):
                return value
        raise KeyError(name)


def by_repair(records: Records, given: Any, what: str) -> dict[str, Any]:
    """`given` under the repairs' own names. A bare value is for the only repair."""
    repairs = records.history.repairs
    listed = ", ".join(map(repr, repairs))
    if not isinstance(given, Mapping):
        if len(repairs) > 1:
            raise InputError(f"{what} must name each repair, as the log has several: {listed}.")
        return {repairs[0]: given}
    known = {_key(word): name for word, name in records.aliases.items()}
    known |= {_key(name): name for name in repairs}
    found: dict[str, Any] = {}
    for word, value in given.items():
        if _key(word) not in known:
            raise InputError(
                f"{what} name {word!r}, but the records have no such repair. They have {listed}."
            )
        if known[_key(word)] in found:
            raise InputError(f"{what} name {known[_key(word)]!r} twice. Keep one.")
        found[known[_key(word)]] = value
    return found
