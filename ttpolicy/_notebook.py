"""Chapters downloaded from the first release import their helpers from here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .notebook import checked, power, run, table, use_style

__all__ = ["checked", "power", "run", "table", "typeset", "use_style"]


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
