"""The paper's layout, a row for each η and two columns for each m, in text, HTML and LaTeX."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias


class Entry(NamedTuple):
    printed: str
    ours: str
    first_difference: int | None


Grid: TypeAlias = dict[str, dict[str, list[Entry]]]  #: by scale, then shape; then t and T

# Inline, so that it holds in any notebook. The shade is see-through, for light and dark pages.
_MARK = (
    '<mark style="color:inherit;background:rgba(230,159,0,.28);padding:0;'
    'font-weight:700;text-decoration:underline">'
)


def _shapes(grid: Grid) -> list[str]:
    return list(next(iter(grid.values())))


def _lines(
    grid: Grid, before: str, after: str, gap: str = ""
) -> Iterator[tuple[str, str, list[str]]]:
    """Each line's scale, label and numbers, with the printed digits that disagree marked.

    `gap` goes into our number where the mark opens in theirs, to keep the digits in line.
    """
    for scale, row in grid.items():
        theirs, ours = [], []
        for printed, rounded, i in (entry for pair in row.values() for entry in pair):
            theirs.append(printed if i is None else printed[:i] + before + printed[i:] + after)
            ours.append(rounded if i is None else rounded[:i] + gap + rounded[i:])
        yield scale, "paper", theirs
        yield "", "ours", ours


def text(grid: Grid, colour: bool) -> str:
    def line(scale: str, label: str, cells: list[str]) -> str:
        return f"{scale:2}{label:6}{' '.join(f'{cell:13}' for cell in cells)}".rstrip()

    shapes = _shapes(grid)
    lines = [
        line("", "", [cell for shape in shapes for cell in (f"m = {shape}", "")]),
        line("η", "", ["t", "T"] * len(shapes)),
        *(line(*parts) for parts in _lines(grid, "[", "]", " ")),
    ]
    table = "\n".join([*lines, "", "Printed digits in [brackets] disagree with ours."])
    return table.replace("[", "\x1b[1;31m[").replace("]", "]\x1b[0m") if colour else table


def html(grid: Grid) -> str:
    shapes = _shapes(grid)
    groups = "".join(f'<th colspan="2" scope="colgroup"><i>m</i> = {m}</th>' for m in shapes)
    ages = '<th scope="col"><i>t</i></th><th scope="col"><i>T</i></th>' * len(shapes)
    rows = [
        (f'<tr><th rowspan="2" scope="rowgroup">{scale}</th>' if scale else "<tr>")
        + f'<th scope="row">{label}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'
        for scale, label, cells in _lines(grid, _MARK, "</mark>")
    ]
    return (
        '<div style="overflow-x:auto" tabindex="0" role="region" aria-label="The table compared">'
        f'<table class="comparison"><thead><tr><td colspan="2"></td>{groups}</tr>'
        f'<tr><th scope="col"><i>η</i></th><td></td>{ages}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def latex(grid: Grid) -> str:
    shapes = _shapes(grid)
    groups = " & ".join(rf"\multicolumn{{2}}{{c}}{{$m = {shape}$}}" for shape in shapes)
    rows = [
        (r"\hline " if scale else "") + " & ".join([scale, label, *cells]) + r" \\"
        for scale, label, cells in _lines(grid, r"\underline{\textbf{", "}}")
    ]
    return "\n".join(
        [
            rf"\begin{{tabular}}{{ll{'ll' * len(shapes)}}}",
            rf"\hline & & {groups} \\",
            rf"$\eta$ & {' & $t$ & $T$' * len(shapes)} \\",
            *rows,
            r"\hline\end{tabular}",
        ]
    )
