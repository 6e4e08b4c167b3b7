"""`ttpolicy fit`, on to the register that it writes."""

import csv
import json
import shlex
import shutil

import pytest
from support import DATA, close

from ttpolicy._cli import main
from ttpolicy.examples import ENGINE_FLEET, ENGINES

PRICES = "--cost repair=2 --replacement-cost 1"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ENGINES, "log.csv")
    shutil.copy(ENGINE_FLEET, "assets.csv")

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        printed = capsys.readouterr()
        return printed.err if status == 2 else printed.out

    return run


def test_json_has_the_fit_and_the_decision(run, engines):
    found = json.loads(run(f"fit log.csv {PRICES} --seed 4 --json"), parse_constant=pytest.fail)
    choice = engines.decide(2, 1, seed=4)
    for name in ("shape", "scale", "p", "log_likelihood"):
        assert found[name] == getattr(engines, name)
    assert found["ages"] == [found["t"]] == [found["T"]] == [choice.policy.T]
    assert (found["g"], found["regret"]) == (choice.policy.g, choice.regret)
    assert found["intervals"] == json.loads(json.dumps(engines.intervals | choice.intervals))
    assert found["read"]["failures"] == {"repair": 208}
    assert (found["read"]["units"], found["read"]["replacements"]) == (141, 52)


def test_the_register_gives_fleet_the_fitted_policy_for_every_asset(run, engines):
    text = run(f"fit log.csv {PRICES} --assets assets.csv --output register.csv")
    assert text.startswith(f"{engines}\n\n{engines.decide(2, 1)}\n\nWrote a register of 5 rows")
    run("fleet register.csv --output plan.csv")
    with open("plan.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    (heading,) = (x for x in rows[0] if x.split()[0] == "T")
    assert rows[1]["name"] == "north pit"
    assert [float(row[heading]) for row in rows] == close([engines.decide(2, 1).policy.T] * 5, 1e-9)


def test_the_flags_for_reading_reach_the_reader(run, tmp_path):
    lines = ["Nr;Wann;Was", "1;01/02/2024;neu", "1;11/02/2024;Tausch", "1;03/03/2024;Tausch"]
    (tmp_path / "own.csv").write_text("\n".join([*lines, "1;04/04/2024;Tausch"]))
    own = "fit own.csv --column unit=Nr --column time=Wann --column event=Was --event neu=installed"
    assert "--date-order dmy or mdy" in run(own, 2)
    found = json.loads(run(f"{own} --date-order dmy --p tausch=1 --family lognormal --json"))
    assert found["scale"] == close((10 * 21 * 32) ** (1 / 3), 1e-5)  # the search's tolerance


def test_a_table_of_lifetimes_needs_only_two_prices_and_can_be_drawn(run, tmp_path):
    (tmp_path / "lives.csv").write_text("life\n" + "\n".join(map(str, range(20, 60))))
    text = run("fit lives.csv --failure-cost 5 --replacement-cost 1 --compare --plot fit.svg")
    assert "Use corrective replacement at every failure." in text
    assert "above the least" in text
    assert (tmp_path / "fit.svg").read_bytes().startswith(b"<?xml")


def test_never_is_null_in_json(run):
    path = shlex.quote(str(DATA / "logs" / "05-censored.csv"))
    found = json.loads(run(f"fit {path} --p swap=1 --cost 5 --json"))
    assert (found["T"], found["intervals"]["T"]) == (None, [None, None])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--replacement-cost 1", "needs the repairs' costs"),
        ("--output register.csv", "needs the repairs' costs"),
        ("--cost 2 --assets assets.csv", "Add --output"),
        ("--cost 2 --output log.csv", "log.csv"),
        ("--cost 2 --cost repair=2", "with and without a repair's name"),
        ("--p repair=0 --p repair=1", "Keep one"),
        ("--p rebuild=0", "--p names 'rebuild'"),
        ("--p 0 --cost rebuild=2", "--cost names 'rebuild'"),
        ("--family normal", "--family is 'normal'"),
        ("--event overhaul", "not WORD=MEANING"),
        ("--plot fit.doc", ".png, .svg or .pdf"),
    ],
)
def test_a_flag_that_cannot_be_obeyed_is_named(run, tmp_path, flags, message):
    assert message in run(f"fit log.csv {flags}", 2)
    assert (tmp_path / "log.csv").read_bytes() == ENGINES.read_bytes()
