"""`ttpolicy fleet`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict

from .arguments import print_json

SUMMARY = "Solve every asset of a register, from CSV or xlsx."
EXAMPLE = """ttpolicy fleet assets.csv --output plan.xlsx

where assets.csv holds up to 1,000,000 rows or 200 MB like these:
  name,shape,scale,c1,p1,c2,p2,cp
  pump,2,1000,200,1/3,300,2/3,400
  fan,3,5000,80,100%,,,25"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("register", metavar="FILE", help="columns: shape, scale, c1, p1, c2, p2, ..., cp")
    add("--output", required=True, metavar="PLAN", help="a .csv or .xlsx file to write")
    add("--encoding", help="of a text file, if it cannot be told: cp1252, shift_jis, ...")
    add("--decimal", metavar="MARK", help="point or comma, if it cannot be told")
    add("--sheet", metavar="NAME", help="of a workbook, if several hold a register")
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="FIELD=HEADING",
        help="your own heading for a field, as in scale=Life; may be repeated",
    )


def _column(text: str) -> tuple[str, str]:
    field, _, heading = text.partition("=")
    if not heading:
        raise ArgumentTypeError(f"{text!r} is not FIELD=HEADING; write it as scale=Life")
    return field, heading


def run(arguments: Namespace) -> int:
    from ..fleet import plan  # the other commands start faster without it

    summary = plan(
        arguments.register,
        arguments.output,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        sheet=arguments.sheet,
        columns=dict(arguments.column),
        progress=sys.stderr.isatty(),
    )
    if arguments.json:
        print_json(asdict(summary))
    else:
        print(summary)
    return 1 if summary.failed else 0
