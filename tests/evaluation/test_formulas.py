import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knudsen.engine import InputError
from knudsen.engine.evaluation.functions import FUNCTIONS

DATA = """
inputs: {x: 2, T: 23 °C}
tables:
  a:
    columns: {t: s, p: Pa}
    rows: [[0, 1], [1, 3], [2, 7], [3, 13], [4, 21], [5, 31], [6, 43]]
"""


@pytest.fixture
def value(run):
    def value(formula, unit="1"):
        return run(f"{DATA}formulas:\n  y: |\n    {formula}\nresults: {{y: '{unit}'}}").results["y"].value

    return value


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", "1", 6.5),
        ("-x^2", "1", -4),
        ("2^3^2", "1", 512),
        ("2^-1 * 3", "1", 1.5),
        ("8 / 4 / 2", "1", 1),
        ("2.5×10^-4 Pa − 1e-4 Pa", "Pa", 1.5e-4),
        ("1 / 4 min", "1/min", 0.25),
        ("1 h 30 min", "s", 5400),
        ("2 [Pa m^3/s] / (R_gas * 0 °C)", "Pa m^3/s @ 0 °C", 2),
        ("sqrt(9 [m^2]) + (8 L)^(1/3)", "m", 3.2),
        ("25 °C - 23 °C", "K", 2),
        ("25 °C - 23 °C", "°C", 2),
        ("(25 °C - T) / 2", "°C", 1),
        ("23 °C + 1 K", "°C", 24),
        ("23 °C - 1 K", "°C", 22),
        ("-5 °C", "K", 268.15),
        ("average(T, 25 °C)", "°C", 24),
        ("sin(30 deg) + cos(pi) + ln(exp(x)) + log10(1000) + abs(-1)", "1", 5.5),
        ("tan(atan(3)) + asin(1) - acos(0)", "1", 3),
        ("if(x > 3, ln(-x), 7)", "1", 7),
        ("if(1 < x < 3 and not x == 5 or x / 0 > 1, 1, 0)", "1", 1),
        ("if(0.1 + 0.2 <= 0.3, 1, 0)", "1", 1),
        ("mean(a.p) + first(a.p) + last(a.p) + row(a.p, 2)", "Pa", 17 + 1 + 43 + 3),
        ("sd(a.t)", "s", math.sqrt(28 / 6)),
        ("sum(a.p) / count(a)", "Pa", 17),
        ("max(a.p) + min(a.p) + max(1 Pa, 2 Pa, 0)", "Pa", 46),
        ("mean(diff(a.p))", "Pa", 7),
        ("mean(where(a.p, a.t >= 5 s))", "Pa", 37),
        ("first(skip(a.p, 2))", "Pa", 7),
        ("sum(if(a.t < 2 s, a.p, 0))", "Pa", 4),
        ("if(all(a.p > 0) and not any(a.p > 50 Pa), 1, 0)", "1", 1),
        ("sum(if(x > 1 or a.t < 2 s, 1, 0))", "1", 7),
        ("interpolate(a.t, a.p, 2.5 s)", "Pa", 10),
        ("slope(a.t, a.p)", "Pa/s", 7),
        ("intercept(line(a.t, a.p))", "Pa", -4),
        ("slope(proportional(a.t, 3 * a.t))", "1", 3),
        ("coefficient(polynomial(a.t, a.p, 2), 2)", "Pa/s^2", 1),
        ("predict(polynomial(a.t, a.p, 2), 10 s)", "Pa", 111),
        ("coefficient(regression(a.t, a.t^2, a.p), 0)", "Pa", 1),
        ("first(residuals(line(a.t, a.p)))", "Pa", 5),
        ("last(window_slopes(a.t, a.p, 3 s))", "Pa/s", 9),
        ("last(window_means(a.t, a.p, 3 s))", "Pa", 65 / 3),
        # Clausing's equation by another solver; NIST SP 250-34, Appendix C
        ("tube_transmission(2 m, 1 m)", "1", 0.671983901919),
        ("cone_transmission(2 m, 2 m + 4 m * tan(30 deg), 2 m)", "1", 0.917712942453),
        ("lapped_transmission(0.4425 in, 0.625 in, 0.015 in)", "1", 0.9916759368),
        ('mean_speed("N2", 300 K)^2 * molar_mass("N2") * pi / (8 * R_gas)', "K", 300),
    ],
)
def test_values(value, formula, unit, expected):
    assert value(formula, unit) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("1 / (x - 2)", r"procedure\.yaml:\d+:5: 1 / \(x - 2\) has no value: division by zero"),
        ("mean(ln(3 - a.t / 1 s))", "in row 4"),
        ("mean(where(a.p, a.t > 1 h)) / 1 Pa", "no rows"),
        ("slope(a.t * 0, a.t)", "has no value"),
        ("interpolate(a.t, a.t, 7 s) / 1 s", "outside the range"),
        ("tube_transmission(-1 m, 1 m)", "diameter"),
        ("exp(1000)", "has no value"),
    ],
)
def test_what_has_no_value_is_located(value, formula, said):
    with pytest.raises(InputError, match=said):
        value(formula)


def test_a_long_chain_of_formulas_needs_no_deep_stack(run):
    chain = "".join(f"  f{n + 1}: f{n} + 1\n" for n in range(1500))
    assert run(f"inputs: {{f0: 0}}\nformulas:\n{chain}results: {{f1500: 1}}").results["f1500"].value == 1500


def test_flow_that_is_not_molecular_is_warned_of(run):
    text = "formulas:\n  C: molecular_conductance(1, 1 cm, 'N2', 23 °C, {})\nresults: {{C: L/s}}"
    assert not run(text.format("1e-3 Pa")).warnings
    assert "not molecular" in run(text.format("10 Pa")).warnings[0]


ATOMS = st.sampled_from(
    ["x", "T", "a", "a.t", "a.p", "0", "1", "2", "-1", "1e300", "3 s", "1 Pa", "'He'", "x > 1"]
)
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^<", "and"]), inner),
        st.builds(
            lambda name, operands: f"{name}({', '.join(operands)})",
            st.sampled_from(sorted(FUNCTIONS)),
            st.lists(inner, max_size=4),
        ),
    ),
    max_leaves=6,
)


@settings(max_examples=120)
@given(st.one_of(FORMULAS, st.text(st.sampled_from("x1.e (),+-*/^<=[]°%sa'"), min_size=1, max_size=12)))
def test_any_formula_gives_a_number_or_a_located_error(run, formula):
    try:
        record = run(
            f"{DATA}formulas:\n  y: |\n    {formula.strip()}\nresults: {{z: {{formula: y / y, unit: 1}}}}"
        )
    except InputError as error:
        assert "procedure.yaml:" in str(error)
    else:
        assert all(math.isfinite(each.value) for each in record.results.values())
        assert record.status == "completed"
