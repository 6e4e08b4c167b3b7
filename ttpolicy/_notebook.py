"""Chapters downloaded from the first release import their helpers from here."""

from .notebook import checked, power, run, table, use_style
from .symbolic import typeset

__all__ = ["checked", "power", "run", "table", "typeset", "use_style"]
