"""What the subcommands share: a parser whose errors are one line, and reading numbers."""

from __future__ import annotations

import argparse
import json
import math
from fractions import Fraction
from typing import Any, NoReturn

from .._base.errors import InputError
from .._base.spelling import read_number, tidy


class Parser(argparse.ArgumentParser):
    def __init__(self, *, example: str, **options: Any) -> None:
        super().__init__(
            epilog=f"example:\n  {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
            **options,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def number(text: str) -> float | Fraction:
    try:
        if "," in text:  # 1,500 is 1500 to some and 1.5 to others
            raise ValueError(text)
        return read_number(tidy(text))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number; write one as 1500, 0.25, 1/4 or 25%"
        ) from None


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float | Fraction):
        return float(value) if math.isfinite(value) else None
    return value
