"""The figures. The book and the command's ``--plot`` draw with these functions."""

from ._policy import cost_around, history, overview, policy
from ._style import STYLE

__all__ = ["STYLE", "cost_around", "history", "overview", "policy"]
