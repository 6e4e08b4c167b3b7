"""`ttpolicy fleet`."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from .arguments import add_file_options, file_options, print_json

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
    add_file_options(parser, "scale=Life")


def run(arguments: Namespace) -> int:
    from ..fleet import plan  # the other commands start faster without it

    summary = plan(
        arguments.register,
        arguments.output,
        **file_options(arguments),
        progress=sys.stderr.isatty(),
    )
    if arguments.json:
        print_json(asdict(summary) | {"read": dict(summary.read)})
    else:
        print(summary)
    return 1 if summary.failed else 0
