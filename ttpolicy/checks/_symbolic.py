"""The names that notebooks downloaded from an earlier book import. Use `ttpolicy.symbolic`."""

from __future__ import annotations

from ..symbolic import *  # noqa: F403
from ..symbolic import C, L
from ..symbolic._calculus import weibull_integral  # noqa: F401
from ..symbolic._printed import TERMS, transcript  # noqa: F401
from ..symbolic._terms import MEANINGS, Expr

CONSTANTS = {letter.name: meaning for letter, meaning in MEANINGS.items()}


def printed() -> dict[str, Expr]:  # type: ignore[no-redef]
    return transcript(as_printed=True)


def cycle() -> tuple[Expr, Expr]:
    return C, L


def early_value(*, as_printed: bool = False) -> Expr:
    return transcript(as_printed=as_printed)["v1"]


def late_value() -> Expr:
    return transcript(as_printed=True)["v2"]
