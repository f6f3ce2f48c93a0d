from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccbm import InputError
from ccbm.formats.dates import date_order, parse_date


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-01", "2027/3/1", "20270301", "2027年3月1日", "01.03.2027", "1.3.27", "1 March 2027"),
        *("March 1st, 2027", "01-Mar-27", "01-Mar-27 A", "01-MAR-2027*", "Mon 3/1/27", "Mon 01/03/27"),
        *("1. März 2027", "1er mars 2027", "1 de marzo de 2027", "Monday, March 1, 2027", "46447"),
        *("1 marca 2027", "1. března 2027", "1 Mart 2027", "1 марта 2027 г.", "mar. 1 mars 2027"),
    ],
)
def test_spellings_of_one_day(text):
    """Each is the first of March 2027, a Monday."""
    assert parse_date(text) == date(2027, 3, 1)


@pytest.mark.parametrize(
    "text", ["2027-03-01T13:30:00", "2027-03-01 13:30:00+01:00", "1 Mar 2027 1:30 PM", "46447.5625"]
)
def test_spellings_of_a_time(text):
    """The clock time is kept as it is written."""
    assert parse_date(text) == datetime(2027, 3, 1, 13, 30)


def test_an_ambiguous_date_needs_an_order():
    """Both readings are named, and an order or another date of the file settles it."""
    with pytest.raises(InputError, match=r"1 February 2027 or 2 January 2027.*date_order"):
        parse_date("01/02/2027")
    assert parse_date("01/02/2027", date_order(["13/02/2027", "x"])) == date(2027, 2, 1)
    assert date_order(["13/02/2027", "02/13/2027"]) is None
    with pytest.raises(InputError, match="order mdy"):
        parse_date("13/02/2027", "mdy")


@pytest.mark.parametrize("text", ["", "soon", "2027-02-30", "2027-03", "12", "2027-03-01 25:00", "9" * 5000])
def test_what_is_no_date_is_refused(text):
    """The message shows a date that would do."""
    with pytest.raises(InputError, match="2027-03-01"):
        parse_date(text)


@given(st.dates(date(1970, 1, 1), date(2069, 12, 31)))
def test_strftime_reads_back(day):
    """The standard library's spellings give the day again."""
    for pattern, order in (
        ("%d/%m/%Y", "dmy"),
        ("%m/%d/%y", "mdy"),
        ("%d-%b-%y", None),
        ("%a %B %d, %Y", None),
    ):
        assert parse_date(day.strftime(pattern), order) == day
