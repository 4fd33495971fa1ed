"""Any bytes give a table or a located error; past the limits, an error at once."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knudsen.engine.language.mistakes import InputError

CELLS = [
    *"0 1 30 2.5 1,500 1.500 -3e-4 9.9e9 1e308 -1e308 t p s Pa Mean unit # #t OFF \" ' ( ) [ -- µ \0".split(
        " "
    ),
    *[
        "",
        " ",
        "t (s)",
        "p (10^-3 mbar)",
        "5 Pa",
        "2 °C",
        "09:00:00",
        "23:59",
        "12:00 PM",
        "99999:00:00",
        "sep=;",
    ],
    *[
        "2024-03-31",
        "2024-10-27 02:30:00",
        "03/04/05",
        "2024-03-05T09:00:00+01:00",
        "20240305090000",
        "\u2028",
    ],
]
cells = st.sampled_from(CELLS)
options = st.fixed_dictionaries(
    {},
    optional={
        "t": st.sampled_from([1, 2, 3, "t"]),
        "p": st.sampled_from([1, 2, 3, "p"]),
        "units": st.just(("s", "Pa")),
        "decimal": st.sampled_from(["point", "comma"]),
        "date_order": st.sampled_from(["dmy", "ymd"]),
        "time_zone": st.just("Europe/Berlin"),
        "lines": st.sampled_from(["2..", "..3"]),
        "window": st.builds("{}..{}".format, cells, cells),
    },
).map(lambda chosen: {"t": 1, "p": 2} | chosen)


@st.composite
def tables(draw):
    """Columns that keep to a few spellings each, with stray lines among them."""
    separator = draw(st.sampled_from([",", ";", "\t", " ", "   ", "\t\t", "|"]))
    columns = draw(st.lists(st.lists(cells, min_size=1, max_size=3), min_size=1, max_size=4))
    row = st.tuples(*map(st.sampled_from, columns))
    lines = draw(st.lists(row | row | st.lists(cells, max_size=5), max_size=10))
    return "\n".join(map(separator.join, lines)).encode()


def check(read, content, chosen):
    try:
        table = read(content, **chosen)
    except InputError as error:
        assert all(mistake.place.file for mistake in error.mistakes)
        return
    assert all(
        np.isfinite(column).all() and len(column) == len(table.lines) for column in table.columns.values()
    )
    record = json.loads(json.dumps(table.understood.as_json(), allow_nan=False))
    left_out = [line for group in record["left_out"] for line in range(group["first"], group["last"] + 1)]
    assert len({*left_out, *table.lines}) == len(left_out) + record["rows"]


@pytest.mark.filterwarnings("error")
@settings(max_examples=250)
@given(tables() | tables() | st.binary(max_size=100), options)
def test_any_text(read, content, chosen):
    check(read, content, chosen)


@given(st.integers(0, 1500), st.binary(min_size=1, max_size=4))
def test_any_damage_to_a_workbook(read, xlsx, at, damage):
    book = xlsx(A="<row><c><v>1</v></c><c><v>2</v></c></row>")
    check(read, book[:at] + damage + book[at + len(damage) :], {"t": 1, "p": 2})


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        (b"0", 200_000_001, "limit of 200 MB"),
        (b"\n", 5_000_001, "limit of 5000000 lines"),
        (b"0", 100_001, "log:1: this line is longer than the limit of 100000 bytes"),
        (b"1,", 1_001, "log:1: this line has more than the limit of 1000 columns"),
    ],
)
def test_limits(refusal, piece, count, message):
    assert message in refusal(piece * count)
