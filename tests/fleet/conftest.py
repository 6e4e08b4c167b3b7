import csv
import io

import pytest

from ttpolicy import fleet


@pytest.fixture
def plan(tmp_path):
    """Run a register given as text or bytes, and return the CSV plan's rows."""

    def plan(content, delimiter=",", **options):
        source, output = tmp_path / "register.csv", tmp_path / "plan.csv"
        source.write_bytes(content.encode() if isinstance(content, str) else content)
        fleet.plan(source, output, **options)
        text = output.read_bytes().decode()
        assert text.startswith("\ufeff")
        return list(csv.DictReader(io.StringIO(text[1:], newline=""), delimiter=delimiter))

    return plan
