"""Registers, through the command."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ttpolicy as tt

from . import workloads
from .timing import Row, duration, require, seconds


def register(notes: list[str]) -> Iterator[Row]:
    x = workloads.two_repairs(100_000)
    with tempfile.TemporaryDirectory() as folder:
        source, plan = Path(folder, "register.csv"), Path(folder, "plan.csv")
        np.savetxt(
            source, np.transpose(list(x.values())), "%.17g", ",", header=",".join(x), comments=""
        )
        command = [sys.executable, "-m", "ttpolicy", "fleet", str(source), "--output", str(plan)]
        time = seconds(lambda: subprocess.check_output(command), 3)
        g = np.loadtxt(plan, delimiter=",", skiprows=1, usecols=9, encoding="utf-8-sig")
    require((g == tt.solve(workloads.model(x)).g).all(), "the register")
    yield Row("`ttpolicy fleet` on 100,000 CSV rows", duration(time), "", "", "10 s", time < 10)


BENCHMARKS = (register,)
