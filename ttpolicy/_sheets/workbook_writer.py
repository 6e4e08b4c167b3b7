"""Write one sheet of values as an xlsx workbook, straight into its zip file.

This needs no scratch files and keeps every digit. benchmarks/registers.py times openpyxl beside it.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS_REVERSE
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from .._base.errors import InputError
from .cells import Formatted, Formula

_LONGEST_TEXT = 32767
# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_UNSPEAKABLE = re.compile(
    r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})"
)
_DATES = {datetime: "yyyy-mm-dd h:mm:ss", date: "yyyy-mm-dd", time: "h:mm:ss", timedelta: "[h]:mm"}

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHEET = "worksheets/sheet1.xml"


def write(path: Path, rows: Iterable[Sequence[Any]], name: str) -> None:
    styles: dict[str, int] = {}
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        for part, content in _frame(name).items():
            archive.writestr(part, _XML + content)
        with io.TextIOWrapper(archive.open(f"xl/{_SHEET}", "w"), "utf-8", newline="") as sheet:
            sheet.write(
                f'{_XML}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
                '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
                "</sheetView></sheetViews><sheetData>"
            )
            for line, row in enumerate(rows, start=1):
                cells = [
                    f'<c r="{get_column_letter(i)}{line}"{_cell(value, styles)}</c>'
                    for i, value in enumerate(row, start=1)
                    if value is not None and value != ""
                ]
                sheet.write(f'<row r="{line}">{"".join(cells)}</row>')
            sheet.write("</sheetData></worksheet>")
        archive.writestr("xl/styles.xml", _XML + _styles(list(styles)))


def _cell(value: Any, styles: dict[str, int]) -> str:
    """A cell's XML, from after its address. Number formats are added to `styles` as they come."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return f"><v>{value}</v>"
    if isinstance(value, Formatted):
        style = styles.setdefault(value.number_format, len(styles) + 2)
        number = value.value if isinstance(value.value, int | float) else to_excel(value.value)
        return f' s="{style}"{_cell(number, styles)}'
    if type(value) in _DATES:
        return _cell(Formatted(value, _DATES[type(value)]), styles)
    text = value.text if isinstance(value, Formula) else str(value)  # a workbook has no infinity
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            f"the cell that starts {text[:30]!r} is too long for a workbook, which holds "
            f"{_LONGEST_TEXT} characters in one. Write CSV instead."
        )
    quoted = ' s="1"' * text.startswith(("=", "+", "-", "@", "#"))  # text, even once edited
    text = escape(_UNSPEAKABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text), {"\r": "&#13;"})
    return f'{quoted} t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _styles(formats: list[str]) -> str:
    """Style 0 is plain, style 1 keeps text from being a formula, and the rest are the formats."""
    numbers = {code: BUILTIN_FORMATS_REVERSE.get(code, 164 + i) for i, code in enumerate(formats)}
    own = [
        f'<numFmt numFmtId="{n}" formatCode={quoteattr(c)}/>' for c, n in numbers.items() if n > 163
    ]
    look = 'fontId="0" fillId="0" borderId="0"'
    kinds = ['numFmtId="0"', 'numFmtId="0" quotePrefix="1"']
    kinds += [f'numFmtId="{number}" applyNumberFormat="1"' for number in numbers.values()]
    cells = "".join(f'<xf {kind} {look} xfId="0"/>' for kind in kinds)
    return (
        f'<styleSheet {_MAIN}><numFmts count="{len(own)}">{"".join(own)}</numFmts>'
        '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        f'<cellStyleXfs count="1"><xf numFmtId="0" {look}/></cellStyleXfs>'
        f'<cellXfs count="{len(kinds)}">{cells}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _frame(name: str) -> dict[str, str]:
    """The parts that say where the sheet and its styles are."""

    def links(**targets: str) -> str:
        listed = "".join(
            f'<Relationship Id="rId{i}" Type="{_LINKS}/{kind}" Target="{target}"/>'
            for i, (kind, target) in enumerate(targets.items(), start=1)
        )
        return (
            f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'
        )

    family = "application/vnd.openxmlformats"
    kinds = {"workbook.xml": "sheet.main", _SHEET: "worksheet", "styles.xml": "styles"}
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{family}-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        + "".join(
            f'<Override PartName="/xl/{part}" '
            f'ContentType="{family}-officedocument.spreadsheetml.{kind}+xml"/>'
            for part, kind in kinds.items()
        )
        + "</Types>",
        "_rels/.rels": links(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": links(worksheet=_SHEET, styles="styles.xml"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        "<bookViews><workbookView/></bookViews>"
        f'<sheets><sheet name={quoteattr(name)} sheetId="1" r:id="rId1"/></sheets></workbook>',
    }
