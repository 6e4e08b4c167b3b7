"""The exceptions that the package raises on purpose, and its one warning."""


class InputError(ValueError):
    """An input breaks a rule. The message names the value, the rule and the remedy."""


class ConvergenceError(ArithmeticError):
    """A computation could not reach, or could not prove, the accuracy that it promises."""


class UnitWarning(UserWarning):
    """The inputs are possible, but look as if they were in different units."""
