import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knudsen.engine.language.quantities import convert, read_quantity
from knudsen.engine.language.units import UnitError, read_unit

TORR = 101325 / 760


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1 Torr", "Pa", TORR),
        ("1 torr", "Pa", TORR),
        ("1 mTorr", "Pa", TORR / 1000),
        ("1 micron", "Pa", TORR / 1000),
        ("5 microns Hg", "mTorr", 5),
        ("1 mbar l/s", "Pa m3/s", 0.1),
        ("1 Pa m3/s", "mbar L/s", 10),
        ("1 Pa·m³/s", "W", 1),
        ("1 Pa.m3.s-1", "W", 1),
        ("1 Pa m³ s⁻¹", "W", 1),
        ("1 mbar*L/s", "W", 0.1),
        ("1 atm-cc/s", "Pa m^3/s", 0.101325),
        ("1 Torr-liters/sec", "Pa m^3/s", TORR / 1000),
        ("1 µbar", "Pa", 0.1),
        ("1 μbar", "Pa", 0.1),
        ("1 ubar", "Pa", 0.1),
        ("1 hPa", "mBar", 1),
        ("3 ppb", "1", 3e-9),
        ("50 %", "1", 0.5),
        ("2.5×10^-4 Pa", "Pa", 2.5e-4),
        ("2.5 x 10⁻⁴ Pa", "Pa", 2.5e-4),
        ("10^-3 mbar", "Pa", 0.1),
        ("−2.5e−4\u00a0Pa", "Pa", -2.5e-4),
        ("1,5 Pa", "Pa", 1.5),
        ("0,500 Pa", "Pa", 0.5),
        ("1 h 30 min", "s", 5400),
        ("1h30min", "s", 5400),
        ("2 ms", "s", 0.002),
        ("2 days", "h", 48),
        ("23 deg C", "K", 296.15),
        ("23°C", "K", 296.15),
        ("23 ℃", "K", 296.15),
        ("68 °F", "°C", 20),
        ("296.15 K", "degC", 23),
        ("3 %/°C", "1/K", 0.03),
        ("2 /s", "Hz", 2),
        ("2 1/s", "Hz", 2),
        ("1 J/(mol K)", "J/mol/K", 1),
        ("1 in", "mm", 25.4),
        ("180°", "rad", math.pi),
        ("1 psi", "Pa", 6894.757293168),
        ("2 Pa", "10^-3 mbar", 20),
        ("1 kg", "g", 1000),
    ],
)
def test_spellings(text, unit, expected):
    assert convert(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "printed"),
    [
        ("1 sccm", "mol/s", "7.436e-07"),
        ("1 slpm", "mol/s", "7.436e-04"),
        ("1 std cc/s", "mol/s", "4.4615e-05"),
        # NIST SP 250-38, Appendix A
        ("1 atm cm3/s @ 0 °C", "mol/s", "4.462e-05"),
        ("1 atm cm3/s @ 23 °C", "mol/s", "4.115e-05"),
        ("1 atm cm3/s", "mol/s @ 23 °C", "4.115e-05"),
        ("1e-7 atm cm3/s @ 0 °C", "Torr L/s @ 23 °C", "8.24e-08"),
        ("1 atm cm3/s @ 23 °C", "Torr L/s", "7.60e-01"),
    ],
)
def test_amounts_of_gas(text, unit, printed):
    assert f"{convert(text, unit):.{len(printed) - 6}e}" == printed


@pytest.mark.parametrize(
    ("text", "unit", "cure"),
    [
        ("1 mbar L/s", "mol/s", "@ 23 °C"),
        ("1 mbar L/s", "Torr L/s @ 0 °C", "@ 23 °C"),
        ("1 sccm", "mbar L/s", "@ 23 °C"),
        ("1 sccm @ 23 °C", "mol/s", "takes none"),
        ("1,500 Pa", "Pa", "write 1.500 or 1500"),
        ("1,500.2 Pa", "Pa", "one decimal point"),
        ("1 500 Pa", "Pa", "without gaps"),
        ("23 C", "K", "°C"),
        ("1 mb", "Pa", "mbar"),
        ("1 mT", "Pa", "mTorr"),
        ("10 psig", "Pa", "barometer"),
        ("1 Tor", "Pa", "did you mean Torr"),
        ("1 Pas", "Pa", "not a known unit"),
        ("1 J/mol K", "J/(mol K)", "bracket"),
        ("nan", "1", "not a quantity"),
        ("1e999 Pa", "Pa", "too large"),
        ("1e-999 Pa", "Pa", "too small"),
        ("-300 °C", "K", "absolute zero"),
        ("1 m 20 cm", "m", "only times add up"),
        ("3 Pa", "s", "a pressure"),
    ],
)
def test_refusals_name_the_cure(text, unit, cure):
    with pytest.raises(UnitError, match=cure):
        convert(text, unit)


def test_a_difference_of_degrees_has_no_offset():
    assert convert("0.15 °C", "K", difference=True) == 0.15


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e200, max_value=1e200))
def test_any_number_reads_back_exactly(number):
    assert read_quantity(f"{number!r} Pa").number == number


PIECES = [*"1 0 9 . , e E - + × 10^ ^ ( ) / * @ °C ° K Pa m s h min % ³ ⁻ mol L std cc deg".split(), *" " * 6]


@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    for read in (lambda: read_quantity(text).si, lambda: read_quantity(f"2 {text}").si):
        try:
            assert math.isfinite(read())
        except UnitError as error:
            assert str(error)
    try:
        assert read_unit(text).factor > 0
    except UnitError as error:
        assert str(error)
