import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knudsen.engine.report import notation
from knudsen.engine.report.markup import csv_text
from knudsen.engine.report.rounding import rounded

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−\u00a0", "-0123456789- ")


def read(text):
    digits, _, power = text.translate(PLAIN).partition(" × 10")
    return Decimal(f"{digits}e{power or 0}")


@pytest.mark.parametrize(
    ("value", "U", "unit", "printed"),
    [
        (5.5123e-12, 4.34e-13, "mol/s", "(5.51 ± 0.43) × 10⁻¹² mol/s"),
        (100.02147, 0.00079, "g", "(100.02147 ± 0.00079) g"),  # JCGM 100, 7.2.4
        (0.99963, 0.00996, "1", "1.000 ± 0.010"),
        (3012.46, 120, "K", "(3.01 ± 0.12) × 10³ K"),
        (-0.0001, 0.5, "°C", "(0.00 ± 0.50) °C"),
        (-0.0712, 0.0012, "1/Pa", "(−0.0712 ± 0.0012) /Pa"),
        (2, 0, "atm cm3/s @ 0 °C", "2 atm cm³/s at 0 °C"),
        (2, 0.1, "10^-3 Pa", "(2.00 ± 0.10) × 10⁻³ Pa"),
    ],
)
def test_a_value_with_its_uncertainty(value, U, unit, printed):
    assert notation.plus_minus(value, U, unit).replace("\u00a0", " ") == printed


@pytest.mark.parametrize(
    ("unit", "symbol"),
    [("Pa m^3/s", "Pa m³/s"), ("mol s-1", "mol s⁻¹"), ("1e-3 Pa", "10⁻³ Pa"), ("m^0.5", "m^0.5"), ("1", "")],
)
def test_units(unit, symbol):
    assert notation.unit_symbol(unit) == symbol


pairs = st.tuples(st.floats(-1e30, 1e30), st.floats(1e-30, 1e30))


@given(st.lists(pairs, min_size=1, max_size=5))
def test_a_column_reads_back_with_the_same_digits(rows):
    values = [rounded(*row)[0] for row in rows]
    power = notation.common_power(values)
    for value, cell in zip(values, notation.aligned(values, power), strict=True):
        text = "".join(span for span in cell if isinstance(span, str))
        assert read(text) * Decimal(10) ** (power or 0) == pytest.approx(value, rel=Decimal("1e-25"), abs=0)
        assert not value or len(re.sub(r"\D", "", text.partition("×")[0]).lstrip("0")) == len(
            value.as_tuple().digits
        )


def test_a_probability_is_never_rounded_to_certainty():
    assert notation.probability(0.9999994267) == "99.9999\u00a0%"


@pytest.mark.parametrize("text", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " \t=1"])
def test_no_cell_is_a_formula(text):
    assert csv_text(text) == f"'{text}"


def test_a_signed_number_is_no_formula():
    assert csv_text("+1.5E-03") == "+1.5E-03"
