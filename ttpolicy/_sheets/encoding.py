"""Turn a text file's bytes into text: by its mark, as UTF-8, or in a Windows code page."""

from __future__ import annotations

import codecs
import re
import unicodedata
from itertools import islice

import chardet

from .._base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, as it begins with UTF-16's
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [
    *(f"cp{number}" for number in (874, 932, 949, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257)),
    *("gb18030", "big5hkscs", "euc_jis_2004"),
]
_ALPHABETS = ("CYRILLIC", "GREEK", "HEBREW", "ARABIC", "THAI")


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that had to be guessed."""
    guess = None
    if not (encoding := encoding or _marked(data)):
        try:
            return data.decode("utf-8"), None
        except UnicodeDecodeError as error:
            _check_not_mixed(data, error.start)
            encoding = guess = _code_page(data)
    try:
        return data.decode(encoding).lstrip("\ufeff"), guess
    except LookupError:
        raise InputError(
            f"--encoding is {encoding!r}, but it must name a text encoding, such as cp1252."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"the file is not valid {encoding} ({error}). Name its encoding with --encoding."
        ) from None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits and separators leave every other byte 0.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _foreign_cells(data: bytes) -> list[bytes]:
    """A sample of the cells with bytes beyond ASCII. The others would only drown them."""
    lines = islice((line for line in data.splitlines() if not line.isascii()), 5000)
    cells = dict.fromkeys(re.split(rb"[,;\t\n]", b"\n".join(lines)))
    return [cell for cell in cells if not cell.isascii()]


def _check_not_mixed(data: bytes, first_fault: int) -> None:
    """A code page seldom makes valid UTF-8 by chance, so a file with much of it is damaged."""
    cells = _foreign_cells(data)
    if 2 * sum("\ufffd" not in cell.decode("utf-8", "replace") for cell in cells) >= len(cells):
        line = data.count(b"\n", 0, first_fault) + 1
        raise InputError(
            f"the file looks like UTF-8, but line {line} is not. Retype the accented text there, "
            "or name the encoding with --encoding."
        )


def _code_page(data: bytes) -> str:
    """The clear favourite among the code pages, or else Western if that is a fair reading."""
    sample = b"\n".join(_foreign_cells(data))
    scores: dict[str, float] = {_WESTERN: 0}
    for found in chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES):
        if found["encoding"]:
            scores[codecs.lookup(found["encoding"]).name] = found["confidence"]

    readings: dict[str, tuple[float, str]] = {}
    for name in sorted(scores, key=lambda name: -scores[name]):
        text = sample.decode(name, "replace")
        if text not in readings and _is_plausible(text):
            readings[text] = scores[name], name
    ranked, western = list(readings.values()), sample.decode(_WESTERN, "replace")
    if len(ranked) == 1 or (ranked and ranked[0][0] > 2 * ranked[1][0]):
        return _WESTERN if next(iter(readings)) == western else ranked[0][1]
    if western in readings:
        return _WESTERN
    examples = [f"{text.splitlines()[0][:30]!r} in {name}" for text, (_, name) in readings.items()]
    raise InputError(
        "the file is not UTF-8, and its encoding is unclear"
        + (f": it reads {' and '.join(examples[:2])}" if examples else "")
        + ". Name it with --encoding, such as --encoding cp1252, or save the file as UTF-8."
    )


def _is_plausible(text: str) -> bool:
    """False for the tell-tale words of a wrong code page, such as Gйnйrateur, Íàñîñ and £ód."""
    if re.search(r"(?i)\ufffd|[£¥³¹±¶¼¾¦¯¨][a-zà-ÿ]{2}|[a-z]{2}[£¥¹¿¡±¶¼¾¦¯¨]", text):
        return False
    for word in set(re.findall(r"[^\W\d_]+", text)):
        scripts = {unicodedata.name(c, "?").split()[0] for c in word}
        if "LATIN" in scripts and scripts.intersection(_ALPHABETS):
            return False
        if scripts == {"LATIN"} and len(word) > 2 and not re.search("[A-Za-z]", word):
            return False
    return True
