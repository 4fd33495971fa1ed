"""Dates and times become seconds, and a window chooses among them."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knudsen.engine.datafiles import Options, Wanted, read_table


def log(*times, heading="t", separator=";"):
    return f"{heading}{separator}p\n" + "".join(f"{time}{separator}{p}.5\n" for p, time in enumerate(times))


@pytest.fixture
def seconds(read):
    return lambda *times, **options: read(log(*times), **options).columns["t"].tolist()


FORMATS = [
    *["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y/%m/%d %H:%M:%S +0100", "%d.%m.%Y %H:%M:%S,%f"],
    *["%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S", "%b %d, %Y  %I:%M:%S %p", "%a %b %d %H:%M:%S %Y"],
    *[
        "%A, %d %B %Y %H:%M:%S GMT",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y-%m-%d_%H-%M-%S",
        "%Y年%m月%d日 %H:%M:%S",
    ],
]


@pytest.mark.parametrize("separator", [";", "   "])
@pytest.mark.parametrize("spelling", FORMATS)
def test_spellings_across_a_leap_day(read, spelling, separator):
    steps = [0, 45, 43_230, 200_000]
    start = datetime.datetime(2024, 2, 28, 23, 59, 30)
    times = [(start + datetime.timedelta(seconds=step)).strftime(spelling) for step in steps]
    table = read(log(*times, separator=separator))
    assert table.columns["t"].tolist() == steps
    assert table.columns["p"].tolist() == [0.5, 1.5, 2.5, 3.5]


@given(st.lists(st.datetimes(datetime.datetime(1970, 1, 1), datetime.datetime(2100, 1, 1)), min_size=2))
def test_intervals_agree_with_the_standard_library(read, moments):
    table = read(log(*(f"{moment.isoformat()}Z" for moment in moments)))
    expected = [(moment - moments[0]).total_seconds() for moment in moments]
    assert table.columns["t"].tolist() == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["23:59:30", "00:00:00", "0:00:30.5"], [0, 30, 60.5]),
        (["00:00:30", "00:00:00", "23:59:30", "23:59:00"], [0, -30, -60, -90]),
        (["11:59 PM", "12:00 AM", "11:00 a.m.", "12:01 pm"], [0, 60, 39_660, 43_320]),
        (["23:00:00", "25:00:00"], [82_800, 90_000]),
        (["0 days 23:00:00", "1 day, 1:00:00"], [82_800, 90_000]),
        (["[09:00:00]", "[09:00:30]"], [0, 30]),
        (["59:30.5", "59:59.5"], [0, 29]),
        (["03/04/2024 09:00", "03/04/2024 09:01"], [0, 60]),
        (["03.04.2024 23:59", "04.04.2024 00:00"], [0, 60]),
        (["2024-10-27 02:59:00+02:00", "2024-10-27 02:00:00+01:00"], [0, 60]),
        (["2024-10-27 02:59:00 CEST", "2024-10-27 02:00:00 CET"], [0, 60]),
        (["2024-02-28", "2024-02-30", "2024-03-01"], [0, 172_800]),
    ],
)
def test_times(seconds, times, expected):
    assert seconds(*times) == expected


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("asked", ["date", "time"])
def test_date_and_time_in_two_columns(rows, separator, asked):
    text = "Date,Time,p\n2024-03-05,09:00:00,1.5\n2024-03-06,09:00:30,2.5\n".replace(",", separator)
    assert rows(text, asked) == [(0, 1.5), (86_430, 2.5)]


def test_two_clock_columns_share_their_zero(rows):
    assert rows("t,p\n09:00:00,09:00:20\n09:01:00,09:01:25\n") == [(0, 20), (60, 85)]


def test_an_ambiguous_date_needs_the_order(seconds, refusal, read):
    times = ["03/04/2024 09:00", "04/04/2024 09:00"]
    assert refusal(log(*times)).startswith("log:2: the order of day and month in '03/04/2024 09:00'")
    assert "--date-order dmy or --date-order mdy" in refusal(log(*times))
    assert seconds(*times, date_order="dmy") == [0, 86_400]
    assert seconds(*times, date_order="mdy") == [0, 31 * 86_400]
    assert read(log(*times, heading="t (dd/mm/yyyy)")).columns["t"][1] == 86_400


def test_two_part_times_need_their_format(read, refusal):
    assert "hh:mm or mm:ss" in refusal(log("10:00", "10:30"))
    assert read(log("10:00", "10:30"), Wanted(file_unit="hh:mm")).columns["t"][1] == 1800
    assert read(log("10:00", "10:30", heading="t (mm:ss)")).columns["t"][1] == 30


def test_times_without_colons(read):
    assert read(log("095930", "100000", heading="t (hhmmss)")).columns["t"][1] == 30


def test_a_twelve_hour_clock_without_am_and_pm_is_refused(refusal):
    assert refusal(log("12:59:00", "12:59:30", "01:00:00")).startswith("log:4: '01:00:00' is out of order")


@pytest.mark.parametrize(
    ("day", "times", "zone", "steps"),
    [
        ("2024-03-31", ["01:58", "01:59", "03:00", "03:01"], "Europe/Berlin", 1),
        ("2024-10-27", ["02:58", "02:59", "02:00", "02:01"], "Europe/Berlin", 1),
        (
            "2024-11-03",
            ["00:50", "01:10", "01:30", "01:50", "01:10", "01:30", "01:50", "02:10"],
            "America/New_York",
            20,
        ),
    ],
)
def test_daylight_saving_needs_the_zone(seconds, refusal, day, times, zone, steps):
    times = [f"{day} {time}" for time in times]
    assert "--time-zone" in refusal(log(*times))
    assert seconds(*times, time_zone=zone) == [60 * steps * row for row in range(len(times))]


def test_an_hours_pause_on_another_night_is_only_a_pause(seconds):
    assert seconds(*(f"2024-03-27 {time}" for time in ["01:58", "01:59", "03:00", "03:01"]))[2] == 3720


@pytest.mark.parametrize(
    "window", ["60..120", "1min..2 min", "23:59..00:00", "2024-03-05 23:59..2024-03-06", "59,5..121"]
)
def test_windows(seconds, window):
    times = ["2024-03-05 23:58", "2024-03-05 23:59", "2024-03-06 00:00", "2024-03-06 00:01"]
    assert seconds(*times, window=window) == [60, 120]


def test_the_window_is_on_the_column_of_times():
    wanted = {"p": Wanted(), "t": Wanted()}
    table = read_table(b"p (Pa),t (min)\n5,0\n6,1\n7,2\n", "log", wanted, Options(window="60 s.."))
    assert table.columns["p"].tolist() == [6, 7]


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ("5", "two bounds"),
        ("70..80", "runs from 0 to 60 s"),
        ("1 Pa..", "a time"),
        ("09:00..", "no clock times"),
    ],
)
def test_bad_windows(refusal, window, message):
    assert message in refusal("t (s),p\n0,1\n60,2\n", window=window)


def test_a_weekends_gap_over_a_change_of_the_clocks_is_pointed_out(read):
    text = log("2024-10-25 16:00", "2024-10-28 08:00")
    assert "--time-zone" in read(text).understood.warnings[0]
    table = read(text, time_zone="Europe/London")
    assert (table.columns["t"][1], table.understood.warnings) == (65 * 3600, ())


def test_durations_keep_their_zero(read):
    text = log("00:05:12", "00:05:20")
    assert "durations" in read(text).understood.warnings[0]
    assert read(text, Wanted(file_unit="elapsed")).columns["t"].tolist() == [312, 320]


def test_a_number_after_a_date_is_not_its_time(rows):
    assert rows("2024-03-05 10.25\n2024-03-06 11.30\n", 1, 2) == [(0, 10.25), (86_400, 11.3)]
