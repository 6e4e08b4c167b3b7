"""The look that all the figures share."""

from __future__ import annotations

import io
import textwrap
from typing import Any

from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.ticker import FuncFormatter, LogFormatter, MaxNLocator

from .._base.tables import spelt

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
HATCHES = ("", "//", "..", "xx", "\\\\", "++")
MARKERS = "osD^vP"
INK = "#222222"

# Matplotlib's own font has no kanji. It takes a missing letter from the next font in the list.
_JAPANESE_FONTS = {"Hiragino Sans", "IPAGothic", "Meiryo", "Noto Sans CJK JP", "Yu Gothic"}

#: Matplotlib settings for every figure: ``matplotlib.rcParams.update(STYLE)``.
STYLE: dict[Any, Any] = {
    "figure.figsize": (5.8, 3.4),
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "savefig.dpi": 200,
    "font.family": ["sans-serif", *sorted(_JAPANESE_FONTS.intersection(get_font_names()))],
    "font.size": 11,
    "axes.formatter.limits": (-5, 15),  # 2000000, not 2 with "1e6" in a corner
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=["-", "--", "-.", ":", "-", "--"]),
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 1.8,
    "hatch.linewidth": 0.5,
}


def _tick(x: float, place: int | None = None) -> str:
    # Twelve digits tell any two ticks apart, and drop the rounding error of 0.1 + 0.2.
    return spelt(x + 0.0, digits=12).replace("-", "−")


class _LogTicks(LogFormatter):
    """Labels for those ticks of a logarithmic axis that Matplotlib finds room for."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and _tick(x)


def age_axis(axis: Axis) -> None:
    """Write the ticks as people write ages and money: 10,000. Set the scale and limits first."""
    # A label such as 1,500,000 needs more room than Matplotlib allows for.
    longest = max(len(spelt(end, digits=2)) for end in axis.get_view_interval())
    crowded = axis.axis_name == "x" and longest > 5  # type: ignore[attr-defined]
    most = max(3, 40 // (longest + 1))
    if axis.get_scale() == "log":
        axis.set_major_formatter(_LogTicks())
        axis.set_minor_formatter(_LogTicks(labelOnlyBase=False))
        if crowded:
            axis.get_major_locator().set_params(numticks=most)  # type: ignore[call-arg]
    else:
        axis.set_major_formatter(FuncFormatter(_tick))
        if crowded:
            axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))


def literal(name: str, width: int = 24) -> str:
    """A user's text as a label: in short lines, never mathematics, and never left out."""
    text = textwrap.fill(name, width, max_lines=3, placeholder="…").replace("$", r"\$")
    # A legend skips a label that begins with an underscore.
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text


class Displayable(Figure):
    """A figure that a notebook shows even if pyplot has never been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()
