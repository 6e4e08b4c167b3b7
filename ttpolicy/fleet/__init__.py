"""Solve a whole asset register: CSV or xlsx in, the same rows with their policies out."""

from ._plan import Summary, plan

__all__ = ["Summary", "plan"]
