import pytest

from knudsen.engine.report.rounding import duration, two_digits, with_uncertainty


@pytest.mark.parametrize(
    ("value", "uncertainty", "shown"),
    [
        (6.99037, 0.0097012, "6.9904 ± 0.0097"),
        (6.99037, 0.0996, "6.99 ± 0.10"),
        (0.9992500000000001, 0.00022, "0.99925 ± 0.00022"),
        (0.9992500000000001e-5, 0.00022e-5, "(9.9925 ± 0.0022)e-06"),
        (50000838, 92.5001, "50000838 ± 93"),
        (50000838, 920, "(5.000084 ± 0.000092)e+07"),
        (-0.0001, 0.25, "0.00 ± 0.25"),
        (2.0000000000000284, 0, "2"),
    ],
)
def test_the_value_ends_where_its_uncertainty_does(value, uncertainty, shown):
    assert with_uncertainty(value, uncertainty) == shown


def test_two_digits_keep_a_trailing_zero():
    assert [two_digits(x) for x in (0.0997, 2.04e-7, 1234, 0)] == ["0.10", "2.0e-07", "1.2e+03", "0"]


def test_durations_name_their_two_largest_units():
    assert [duration(x) for x in (0.5, 45, 200, 3600, 97200)] == [
        "0.5 s",
        "45 s",
        "3 min 20 s",
        "1 h",
        "1 d 3 h",
    ]
