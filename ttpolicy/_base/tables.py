"""Small tables, as aligned text for a terminal and as Markdown for a notebook."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .values import Numeric

Rows: TypeAlias = Sequence[Sequence[str]]  #: the header, then the body


def as_text(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in ruled)


def as_markdown(rows: Rows) -> str:
    ruled = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(row)} |" for row in ruled)


class Tabular:
    """A result that shows itself as a table."""

    def _rows(self) -> Rows:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._rows())

    def _repr_markdown_(self) -> str:
        return as_markdown(self._rows())


def number(x: Numeric, spec: str = ".6g") -> str:
    if np.ndim(x):
        formatter: Numeric = {"float_kind": lambda item: number(item, spec)}
        return np.array2string(np.ravel(x), threshold=4, edgeitems=1, formatter=formatter)
    return "-" if math.isnan(x) else format(float(x), spec)


def spelt(x: float, mark: str = ".") -> str:
    """Six significant digits as a sentence has them: 3,200 and 1,058,000, but 1e+20.

    Beside a decimal comma the thousands are not set off.
    """
    text = f"{x:.6g}"
    if 1e3 <= abs(x) < 1e15:
        text = f"{float(text):{',' if mark == '.' else ''}.15g}"
    return text.replace(".", mark)


def plain_markdown(text: str) -> str:
    """Users' text, kept from acting as Markdown, HTML or mathematics."""
    return re.sub(r"([\\`*_\[\]<>$|&~{}])", r"\\\1", " ".join(text.split()))


def age(x: Numeric) -> str:
    return number(x).replace("inf", "never")


def percent(share: Numeric) -> str:
    return number(100 * share, ".3g") + "%"
