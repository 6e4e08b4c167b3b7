"""`ttpolicy fleet`."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from .._sheets.limits import MOST_BYTES, MOST_COLUMNS, MOST_ROWS
from ..fleet import plan
from .arguments import add_file_options, file_options, print_json

SUMMARY = "Solve every asset of a register, from CSV or xlsx."
EXAMPLE = f"""ttpolicy fleet assets.csv --output plan.xlsx

where assets.csv has rows like these:
  name,shape,scale,c1,p1,c2 (overhaul),p2,cp
  pump,2,1000,200,1/3,300,2/3,400
  fan,3,5000,80,100%,,,25

limits: {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_BYTES // 10**6} MB"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("register", metavar="FILE", help="columns: shape, scale, c1, p1, c2, p2, ..., cp")
    add("--output", required=True, metavar="PLAN", help="a .csv, .tsv or .xlsx file to write")
    add_file_options(parser, "scale=Life")


def run(arguments: Namespace) -> int:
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
