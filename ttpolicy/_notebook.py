"""What the book's chapters share. It lives here so that a downloaded chapter runs on its own."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl

from . import checks, plots
from ._base.tables import Rows, Tabular
from ._cli import main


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
    return f"{mantissa} × 10{raised}"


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


def typeset(*equations: tuple[str, Any], terms: int = 9, number: str = "") -> object:
    """Pairs of a left side in LaTeX and a SymPy expression, with at most `terms` on a line.

    The paper's two integrals appear under their names, and dλ/dT as λ'.
    """
    import sympy as sp
    from sympy.printing.latex import LatexPrinter

    from .checks import _symbolic as sym

    class Printer(LatexPrinter):
        def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
            """Positive terms first: p2 - p1, not -p1 + p2."""
            return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    # SymPy orders factors by name, so stand-ins put these after the chances and costs.
    shown = {
        sym.K: "K",
        sym.D: "D",
        sym.TERMS.slope_T: r"\lambda'(T)",
        sym.I1: "I_1",
        sym.I2: "I_2",
    }
    stand_ins = {expr: sp.Symbol(f"z{i}") for i, expr in enumerate(shown)}
    printer = Printer({"symbol_names": {stand_ins[expr]: name for expr, name in shown.items()}})
    blocks = []
    for left, expr in equations:
        texts = [printer.doprint(x) for x in printer._as_ordered_terms(expr.xreplace(stand_ins))]
        signed = texts[:1] + [text if text.startswith("-") else f"+ {text}" for text in texts[1:]]
        lines = (" ".join(signed[i : i + terms]) for i in range(0, len(signed), terms))
        blocks.append(f"{left} &= " + r" \\ &\quad {} ".join(lines))
    body = r"\begin{aligned}" + r" \\[0.8ex] ".join(blocks) + r"\end{aligned}"
    return _Formula(body + (rf"\quad\text{{({number})}}" if number else ""))
