"""The exceptions that the package raises on purpose."""


class InputError(ValueError):
    """An input breaks a rule. The message names the value, the rule and the remedy."""


class ConvergenceError(ArithmeticError):
    """A computation could not reach, or could not prove, the accuracy that it promises."""
