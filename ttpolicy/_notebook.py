"""What the book's chapters share. It lives here so that a downloaded chapter runs on its own."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl

from . import checks, plots
from ._cli import main
from ._tables import Rows, Tabular


def use_style() -> None:
    mpl.rcParams.update(plots.STYLE | {"figure.dpi": 200, "savefig.dpi": "figure"})


@dataclass(repr=False)
class _Table(Tabular):
    rows: Rows

    def _rows(self) -> Rows:
        return self.rows

    def __repr__(self) -> str:
        return str(self)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Tabular:
    return _Table([header, *([str(cell) for cell in row] for row in rows)])


def checked(*names: str) -> checks.Report:
    """The verdicts on these claims, or on all. One that fails stops the build."""
    report = checks.verify(*names)
    if not report.passed:
        raise AssertionError(str(report))
    return report


def power(x: float, digits: int = 1) -> str:
    """A number for running text, such as 1.5 × 10⁻¹²."""
    mantissa, exponent = f"{x:.{digits}e}".split("e")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa}\u00a0×\u00a010{raised}"


def run(command: str) -> None:
    """Run a `ttpolicy` command line here. One that fails stops the build."""
    with suppress(SystemExit):  # how --help ends
        if status := main(shlex.split(command)[1:]):
            raise AssertionError(f"{command} ended with status {status}")


@dataclass(repr=False)
class _Formula:
    latex: str

    def __repr__(self) -> str:
        return self.latex

    def _repr_latex_(self) -> str:
        return f"$${self.latex}$$"


def typeset(*equations: tuple[str, Any], terms: int = 9) -> object:
    """Pairs of a left side in LaTeX and a SymPy expression, with at most `terms` on a line.

    The paper's two integrals appear under their names, and dλ/dT as λ'.
    """
    import sympy as sp

    from .checks import _symbolic as sym

    names = {sym.I1: sp.Symbol("I_1"), sym.I2: sp.Symbol("I_2")}
    names[sym.TERMS.slope_T] = sp.Symbol(r"\lambda'(T)")
    lines = []
    for left, expr in equations:
        parts = sorted(
            expr.xreplace(names).as_ordered_terms(), key=lambda x: x.could_extract_minus_sign()
        )
        texts = [sp.latex(part) for part in parts]
        signed = texts[:1] + [text if text.startswith("-") else f"+ {text}" for text in texts[1:]]
        for i in range(0, len(signed), terms):
            lines.append((r"&\quad " if i else f"{left} &= ") + " ".join(signed[i : i + terms]))
    return _Formula(r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}")
