import zipfile
from datetime import datetime

import openpyxl
import pytest
from support import close, model

import ttpolicy as tt
from ttpolicy import fleet

HEADER = ["name", "shape", "scale", "c1", "p1", "cp"]
T = tt.solve(model(2, [(5, 0.5)], 1, 100)).T


@pytest.fixture
def convert(tmp_path):
    def convert(*sheets, prepare=None, patch=None, **options):
        book, source = openpyxl.Workbook(), tmp_path / "a.xlsx"
        book.remove(book.active)
        for number, rows in enumerate(sheets):
            sheet = book.create_sheet(f"S{number}")
            for row in rows:
                sheet.append(row)
        if prepare:
            prepare(sheet)
        book.save(source)
        if patch:
            with zipfile.ZipFile(source) as old:
                parts = {name: old.read(name) for name in old.namelist()}
            with zipfile.ZipFile(source, "w") as new:
                for name, data in parts.items():
                    new.writestr(name, patch(data))
        fleet.plan(source, tmp_path / "b.xlsx", **options)
        header, *rows = openpyxl.load_workbook(tmp_path / "b.xlsx").active.iter_rows()
        return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]

    return convert


def test_a_workbook_keeps_its_values_and_their_formats(convert):
    def percent(sheet):
        sheet["E4"].number_format = "0%"

    rows = [["Register"], [], HEADER, [datetime(2020, 3, 1), 2, "100", 5, 0.5, 1]]
    (row,) = convert([["notes"]], rows, prepare=percent)
    assert row["T"].value == close(T, 1e-15)  # openpyxl writes 16 digits
    assert (row["name"].value, row["scale"].value) == (datetime(2020, 3, 1), "100")
    assert (row["p1"].value, row["p1"].number_format) == (0.5, "0%")


def test_a_formula_gives_its_saved_result_and_is_never_taken_for_empty(convert):
    def save_results(xml):
        xml = xml.replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
        xml = xml.replace(b'<c r="F4">', b'<c r="F4" t="str">')
        return xml.replace(b"<f>3-2</f><v/>", b"<f>3-2</f><v>1</v>")

    rows = [["x", 2, 100, 5, 0.5, formula] for formula in ("=3-2", "=1+1", '=""')]
    saved, unsaved, blank = convert([HEADER, *rows], patch=save_results)
    assert saved["T"].value == close(T, 1e-15)
    assert "cp is the formula '=1+1'" in unsaved["error"].value
    assert unsaved["cp"].data_type == "s"
    assert blank["T"].value == "inf"


def test_a_fraction_that_became_a_date_is_explained(convert):
    (row,) = convert([HEADER, ["x", 2, 100, 5, datetime(2026, 1, 3), 1]])
    assert "p1 is the date 2026-01-03" in row["error"].value


def test_two_registers_need_a_choice(convert):
    sheets = [[HEADER, [name, 2, 100, 5, 0.5, 1]] for name in "ab"]
    with pytest.raises(tt.InputError, match="--sheet"):
        convert(*sheets)
    assert convert(*sheets, sheet="S1")[0]["name"].value == "b"


def test_text_from_csv_stays_text_in_a_workbook(tmp_path):
    names = ["=1+1", "#N/A", "007", "bell\a"]
    lines = [",".join(HEADER), *(f"{name},2,100,5,0.5,1" for name in names)]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    fleet.plan(tmp_path / "a.csv", tmp_path / "b.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "b.xlsx").active["A"][1:]
    assert [cell.value for cell in cells] == [*names[:3], "bell_x0007_"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_workbook_can_become_csv(convert, plan, tmp_path):
    convert([HEADER, [datetime(2020, 3, 1), 2, 100, 5, 0.5, 1]])
    (row,) = plan((tmp_path / "a.xlsx").read_bytes())
    assert (row["name"], row["p1"], float(row["T"])) == ("2020-03-01", "0.5", T)
