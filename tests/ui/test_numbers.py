import pytest

import pyomo_moo as moo
from pyomo_moo.ui.numbers import AmbiguousNumber, read_typed_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[(text, 1500) for text in (" 1500 ", "1 500", "1\u202f500", "1'500", "1_500", "1.5e3", "1,5E+3", "+1500.")],
        *[(text, -0.25) for text in ("-.25", "\u22120.25", "\u2013 0,25", "-25e\u22122", "-0,250")],
        *[(text, 1234567.5) for text in ("1,234,567.5", "1.234.567,5", "1 234 567,5")],
        ("1.500", 1.5),
        ("1,500,000", 1.5e6),
        ("1234,500", 1234.5),
        ("\uff11\uff12", 12),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert read_typed_number(text) == number


@pytest.mark.parametrize(
    "text", ["", "abc", "nan", "inf", "1e999", "1 5", "1,2,3", "1.2.3", "10\u00b2", "5%", "--1", "."]
)
def test_what_is_not_a_number(text):
    with pytest.raises(moo.PreferenceError, match=r"not a number|too large"):
        read_typed_number(text)


def test_a_lone_comma_before_three_digits_is_a_question():
    with pytest.raises(AmbiguousNumber, match=r"-1500 or -1\.5") as raised:
        read_typed_number("-1,500")
    assert raised.value.readings == (-1500, -1.5)
