"""Time the package and its peers side by side, and check every answer that is timed.

`make bench` runs every module here that has a `BENCHMARKS` tuple, and `make bench ARGS=solver`
runs one. `--save` also updates the figures in the book.
"""

from __future__ import annotations

import argparse
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

from ttpolicy._base.tables import as_markdown, as_text

from .timing import Row

HERE = Path(__file__).parent
SAVED = HERE.parent / "book" / "_benchmarks"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "relife", "repyability")
    )
    return (
        f"{names[0] if names else platform.processor()} ({os.cpu_count()} cores, one used), "
        f"{platform.system()}, Python {platform.python_version()}, {packages}"
    )


def measure(subject: str) -> tuple[list[Row], list[str]]:
    rows: list[Row] = []
    notes: list[str] = []
    for benchmark in import_module(f"benchmarks.{subject}").BENCHMARKS:
        print(f"{subject}: {benchmark.__name__} ...", file=sys.stderr)
        rows += benchmark(notes)
    return rows, notes


def save(subject: str, rows: list[Row], notes: list[str]) -> None:
    merged = ([*row[:4], row.target + " (missed)" * (not row.met)] for row in rows)
    table = as_markdown([["work", "ttpolicy", "against", "result", "target"], *merged])
    parts = ["% Written by `make bench ARGS=--save`.", table, *notes, f"Measured on {machine()}."]
    (SAVED / f"{subject}.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def main() -> int:
    known = [x.stem for x in sorted(HERE.glob("*.py")) if "\nBENCHMARKS" in x.read_text("utf-8")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"any of {', '.join(known)}; default: all")
    parser.add_argument("--save", action="store_true", help=f"write to book/{SAVED.name}")
    arguments = parser.parse_args()
    if unknown := set(arguments.subjects) - set(known):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    met = True
    for subject in arguments.subjects or known:
        # A fresh process for each: on Linux a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            rows, notes = pool.submit(measure, subject).result()
        body = [[*row[:5], "" if row.met else "MISSED"] for row in rows]
        print(as_text([[*Row._fields[:5], ""], *body]), "", *notes, machine(), "", sep="\n")
        if arguments.save:
            save(subject, rows, notes)
        met &= all(row.met for row in rows)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
