from fractions import Fraction

import pytest

from ttpolicy._base.spelling import decimal_mark, read_number, tidy


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1/3", ".", Fraction(1, 3)),
        ("⅓", ".", Fraction(1, 3)),
        ("7%", ".", 0.07),
        ("33,5 %", ",", 0.335),
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1.234", ",", 1234),
        ("1\u00a0234,5", ",", 1234.5),
        ("1'234'567", ".", 1234567),
        ("12,34,567", ".", 1234567),
        ("1,5E-03", ",", 0.0015),
        ("１２．５", ".", 12.5),
        ("−.5", ".", -0.5),
    ],
)
def test_a_number_is_read_as_written(text, mark, value):
    assert read_number(tidy(text), mark) == value


@pytest.mark.parametrize(
    "text", ["", "1,23", "1 2", "1.2.3", "1/0", "1 1/3", "1½", "10²", "1_0", "nan", "%"]
)
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(ValueError, match=r"number|float"):
        read_number(tidy(text), ".")


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("12", ""),
        ("0,333", ","),
        ("1,234", "?"),
        ("1234.567", "."),
        ("1.234.567", ","),
        ("1,234.567", "."),
        ("1 234,567", ","),
    ],
)
def test_a_number_shows_its_decimal_mark_or_that_it_is_unclear(text, mark):
    assert decimal_mark(text) == mark
