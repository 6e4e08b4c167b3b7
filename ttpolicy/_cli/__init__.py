"""The `ttpolicy` command. Status: 0 when done, 1 if a check or a row failed, 2 on bad input."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Sequence

from .. import __version__
from .._base.errors import ConvergenceError, InputError
from . import fleet, solve, table, verify
from .arguments import Parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="ttpolicy",
        description="Which repair to use at which age, and when to replace.",
        example=solve.EXAMPLE,
    )
    parser.add_argument("--version", action="version", version=f"ttpolicy {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (solve, fleet, table, verify):
        name = command.__name__.rpartition(".")[2]
        sub = commands.add_parser(
            name, help=command.SUMMARY, description=command.SUMMARY, example=command.EXAMPLE
        )
        command.add_arguments(sub)
        sub.add_argument("--json", action="store_true", help="print JSON, with null for infinity")
        sub.set_defaults(run=command.run)

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # η and ξ, on a console without them
    try:
        arguments = parser.parse_args(_attach_negatives(sys.argv[1:] if argv is None else argv))
        status = arguments.run(arguments)
        sys.stdout.flush()
        return int(status)
    except (InputError, ConvergenceError) as error:
        print(f"ttpolicy: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130


def _attach_negatives(words: Sequence[str]) -> list[str]:
    """Join `--repair -5:0.3` with "=", so that it is refused as a cost and not as an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[0-9.]|-inf", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
