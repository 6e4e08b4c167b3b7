"""Optimal (t, T) policies: which imperfect repair to use at which age, and when to replace.

Describe a unit with `Model`, then call `solve`. The public interface is `__all__` here and in
`ttpolicy.checks`, `ttpolicy.paper` and `ttpolicy.plots`; any name with an underscore may change.
"""

from typing import TYPE_CHECKING, Any

from ._analysis.assumptions import Assumption, Assumptions, assumptions
from ._analysis.forecast import Forecast, forecast
from ._analysis.optimality import handicap, jacobian, relative_value, residuals
from ._analysis.savings import Alternative, Breakdown, Savings, breakdown, savings
from ._analysis.sensitivity import AgeRanges, Elasticities, age_ranges, elasticities
from ._base.errors import ConvergenceError, InputError, UnitWarning
from ._lifetimes.hazard import Hazard
from ._lifetimes.weibull import Weibull
from ._model import Model, Repair
from ._policy import Policy
from ._solver.cost import cost_rate
from ._solver.solve import solve

if TYPE_CHECKING:
    from .checks import certify, dynamic_programme, reference, simulate

__version__ = "0.1.0"

__all__ = [
    "AgeRanges",
    "Alternative",
    "Assumption",
    "Assumptions",
    "Breakdown",
    "ConvergenceError",
    "Elasticities",
    "Forecast",
    "Hazard",
    "InputError",
    "Model",
    "Policy",
    "Repair",
    "Savings",
    "UnitWarning",
    "Weibull",
    "age_ranges",
    "assumptions",
    "breakdown",
    "certify",
    "cost_rate",
    "dynamic_programme",
    "elasticities",
    "forecast",
    "handicap",
    "jacobian",
    "reference",
    "relative_value",
    "residuals",
    "savings",
    "simulate",
    "solve",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The checks load on first use, so that solving needs only NumPy and SciPy."""
        if name in __all__:
            from . import checks

            return getattr(checks, name)
        raise AttributeError(f"module 'ttpolicy' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
