from datetime import datetime
from math import isnan
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parking.importers.activity import time_texts, times
from parking.lib.errors import Refusal

BERLIN = ZoneInfo("Europe/Berlin")


def read(*texts, order=""):
    found = times.written(texts)
    at_s = times.instants_s(found.day(order or times.order_of([found])), found.clock_s, found.ahead_s, BERLIN)
    return [
        None if isnan(each) else f"{datetime.fromtimestamp(each, BERLIN):%Y-%m-%d %H:%M}" for each in at_s
    ]


@pytest.mark.parametrize(
    "text",
    [
        "2022-03-25 16:30",
        "2022-03-25T16:30:00.250",
        "2022/3/25 16:30",
        "2022-03-25T15:30Z",
        "2022-03-25 08:30:00-07:00",
        "2022-03-25 15:30:00+00",
        "2022-03-25 15:30 UTC",
        "2022-03-25 16:30 MEZ",
        "3/25/2022 4:30 PM",
        "03/25/22 04:30:00pm",
        "25/03/2022 16:30",
        "25-03-2022 16h30",
        "25.03.2022, 16:30 Uhr",
        "25.3.22 16.30",
        "Fr, 25.03.2022 um 16:30",
        "Freitag, 25. März 2022 um 16.30 Uhr",
        "March 25th, 2022 at 4:30 p.m.",
        "25-Mar-22 16:30",
        "4:30pm 25 March 2022",
        "Fri Mar 25 16:30:00 2022",
        "Fri, 25 Mar 2022 15:30:00 GMT",
        "20220325T163000",
        "202203251630",
        "44645.6875",
        "44645,6875",
        "1648222200",
        "1648222200000",
    ],
)
def test_a_moment_is_read_however_it_is_written(text):
    assert read(text) == ["2022-03-25 16:30"]


@pytest.mark.parametrize(
    "text",
    ["soon", "2022-02-30 10:00", "2022-03-25", "March 25 16:30", "2022-03-25 25:00", "B-AB 1234", "16:30"],
)
def test_what_a_text_leaves_out_is_not_made_up(text):
    assert read(text) == [None]


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        *{
            "09AM": 9,
            "12AM": 0,
            "12PM": 12,
            "1PM": 13,
            "8": 8,
            "8.0": 8,
            "0830": 8.5,
            "8.30": 8.5,
            "0.375": 9,
        }.items(),
        *{"9 Uhr": 9, "08:00-09:00": 8, "24:00": 24, "noon": 12}.items(),
    ],
)
def test_a_time_of_day_may_stand_alone(text, hour):
    assert time_texts.parts(text)[:3] == (0, 0, hour * 3600)


@pytest.mark.parametrize(
    "text", ["90", "90,0", "1:30", "01:30:00", "90 min", "1.5 h", "1h 30m", "PT1H30M", "1,5 Std."]
)
def test_a_duration_is_read_however_it_is_written(text):
    assert time_texts.minutes(text) == 90


def test_one_telling_date_decides_for_the_file_and_dots_put_the_day_first():
    assert read("01/02/2024 9:00", "01/13/2024 9:00")[0] == "2024-01-02 09:00"
    assert read("01/02/2024 9:00", "13/01/2024 9:00")[0] == "2024-02-01 09:00"
    assert read("01.02.2024 9:00") == ["2024-02-01 09:00"]
    assert read("01/02/2024 9:00", "13/01/2024 9:00", order="month-first") == ["2024-01-02 09:00", None]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["01/02/2024 9:00"], "could be 2024-02-01 or 2024-01-02"),
        (["01/02/2024 9:00"] * 200 + ["21/02/2024 9:00"], "ambiguous"),
        (["13/02/2024 9:00", "02/13/2024 9:00"], "others the month"),
    ],
)
def test_it_asks_when_the_file_does_not_show_the_order(texts, cause):
    with pytest.raises(Refusal, match=cause):
        read(*texts)


@given(
    st.datetimes(datetime(2001, 1, 1), datetime(2040, 1, 1)), st.sampled_from(["%F %T", "%d %b %Y %I:%M %p"])
)
def test_any_local_time_is_read_as_zoneinfo_has_it(at, form):
    at_s = at.replace(tzinfo=BERLIN, fold=0).timestamp()
    assert read(at.strftime(form)) == [f"{datetime.fromtimestamp(at_s, BERLIN):%Y-%m-%d %H:%M}"]


@given(st.text("0123456789 :./-+,TZapmh²٣", max_size=30))
def test_no_text_raises(text):
    assert len(read(text, order="day-first")) == 1
    assert isinstance(time_texts.minutes(text), float)
