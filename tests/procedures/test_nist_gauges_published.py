"""The figures of NIST SP 250-34, from the library's own formulas, and the manual's table of them."""

import math
from pathlib import Path

import pytest
from pytest import approx

from knudsen.engine import load

PAGE = Path(__file__).parents[2] / "docs" / "library-gauges.md"
R_GAS = 8.314462618

# Pressure, then the limits of flow, flow ratio and random error; the printed sums; the total in quadrature.
TABLE_IV = [
    ("1e-1", 0.82, None, 0.21, "2.34", "2.6", "1.68"),
    ("1e-2", 0.82, None, 0.30, "1.26", "1.6", "1.15"),
    ("1e-4", 0.82, None, 0.30, "1.14", "1.4", "1.15"),
    ("1e-6", 2.00, 0.90, 0.00, "5.72", "5.7", "3.33"),
]

# Generated pressure and corrected reading in Torr, and the factor, from the third row on.
APPENDIX_A = [
    (1.06e-7, 2.0e-7, 0.54),
    (3.21e-7, 5.8e-7, 0.56),
    (1.00e-6, 1.8e-6, 0.56),
    (2.85e-6, 5.3e-6, 0.54),
    (2.85e-6, 5.3e-6, 0.54),
    (3.10e-6, 5.7e-6, 0.54),
    (9.59e-6, 1.7e-5, 0.56),
    (9.99e-6, 1.8e-5, 0.56),
    (3.15e-5, 5.9e-5, 0.53),
    (3.96e-5, 7.5e-5, 0.53),
    (9.16e-5, 1.7e-4, 0.54),
    (3.07e-4, 6.6e-4, 0.46),
    (4.79e-4, 1.0e-3, 0.48),
]


def assert_documented(case, printed, computed):
    assert f"| {case} | {printed} | {computed} |" in PAGE.read_text("utf-8")


def last_digit(printed):
    return 10.0 ** -len(printed.partition(".")[2])


def csv(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n"


@pytest.fixture(scope="module")
def orifice():
    return load("orifice-conductance")


def test_the_transmission_lies_within_the_bounds_of_appendix_c(run, orifice):
    results = run(orifice).results
    k, mean_return, area = (results[name].value for name in ("transmission", "mean_return", "effective_area"))
    assert k == approx(0.9916759368, abs=1e-9)  # from a separate collocation solver
    assert mean_return == approx(0.14794396, abs=1e-8)
    assert 0.14792 < mean_return < 0.14801
    assert area == approx(0.9916 * math.pi * (0.22125 * 2.54) ** 2 / 4, rel=5e-5)
    assert_documented("K", "0.99167", f"{k:.10f}")
    assert_documented("A/b", "0.14792 to 0.14801", f"{mean_return:.8f}")
    assert_documented("C* over the mean speed, cm²", "0.2464", f"{area:.5f}")


def test_the_orifice_has_the_printed_budget(run, orifice):
    results = run(orifice).results
    k, conductance = results["transmission"], results["conductance"]
    for depth, change in (("0.0155 in", -0.00028), ("0.0145 in", 0.00028)):
        moved = run(orifice, inputs={"lapping_depth": depth}).results["transmission"]
        assert moved.value - k.value == approx(change, abs=5e-6)
    limits = [100 * math.sqrt(3) * line.contribution / conductance.value for line in conductance.budget]
    assert limits == approx([0.14, 0.03, 0.01], abs=0.007)
    total = 100 * conductance.classic.total / conductance.value
    assert total == approx(0.18, abs=0.01)
    assert_documented("Limit of K, %", "0.03", f"{100 * k.classic.total / k.value:.3f}")
    assert_documented("Limit of the conductance, %", "0.18", f"{total:.3f}")


@pytest.mark.parametrize(
    ("gas", "printed"), [("H2", "43.52"), ("He", "30.89"), ("N2", "11.675"), ("Ar", "9.777")]
)
def test_the_conductances(run, orifice, gas, printed):
    conductance = run(orifice, inputs={"gas": gas}).results["conductance"].value
    assert conductance == approx(float(printed), abs=last_digit(printed))
    assert_documented(f"Conductance for {gas}, L/s", printed, f"{conductance:.4f}")


@pytest.mark.parametrize(("pressure", "flow", "ratio", "random", "systematic", "total", "rss"), TABLE_IV)
def test_table_iv(run, pressure, flow, ratio, random, systematic, total, rss):
    """Scattering and pump speed are the part's own. 1.04 % in R_P gives 0.04 %, and 0.596 K gives 0.1 %."""
    division = f"{{value: 27, systematic: {ratio} %}}" if ratio else "1"
    molar = float(pressure) * 11.675e-3 * 26 / 27 * (27 if ratio else 1) / (R_GAS * 298.15)
    # An exact argument would take the part's own random error, so where there is none, --set says so.
    day, settings = ("repeatability: day", {}) if random else ("", {"repeatability": "1 ± 0"})
    text = f"""
        inputs:
          n: {{value: {molar} mol/s, systematic: {flow} %}}
          T: {{value: 298.15 K, systematic: 0.596 K}}
          C: {{value: 11.675 L/s, systematic: 0.18 %}}
          R_P: {{value: 27, systematic: 1.04 %}}
          R_F: {division}
          day: {{value: 1, random: {random} %}}
        steps:
          - call: parts/generated-pressure
            with: {{flow: n, temperature: T, conductance: C, pressure_ratio: R_P, division: R_F,
                    {day}}}
            as: made
        results:
          summed: {{formula: made.pressure, unit: Pa, classic: nist}}
          rss: {{formula: made.pressure, unit: Pa, classic: quadrature}}
    """
    results = run(text, inputs=settings).results
    assert results["summed"].value == approx(float(pressure))
    summed, squared = results["summed"].classic, results["rss"].classic
    found = [100 * each / float(pressure) for each in (summed.systematic, summed.total, squared.total)]
    assert found == approx([float(systematic), float(systematic) + random, float(rss)], abs=0.006)
    assert_documented(
        f"Table IV at {pressure} Pa, %",
        f"{systematic}; {total}; {rss if pressure != '1e-2' else 'none'}",
        "; ".join(f"{each:.3f}" for each in found),
    )


@pytest.mark.parametrize(("piston", "printed"), [("1 cm", "1.9949"), ("1 in", "12.870")])
def test_the_pistons(run, write, piston, printed):
    stroke = csv("turn,time (s),p (Pa),T (K)", [(turn, 50 * turn, 1000, 300) for turn in range(1, 21)])
    flow = run(
        "flowmeter-constant-pressure",
        station="flowmeter",
        inputs={"piston": piston},
        tables={"stroke": write(stroke, "stroke.csv")},
    ).results["flow"]
    swept = flow.value * R_GAS * 300 / 1000 * 1000 * 1e6  # cm³, in 1000 s at 1000 Pa and 300 K
    assert swept == approx(float(printed), abs=last_digit(printed) / 2)
    assert_documented(f"The {piston} piston, cm³", printed, f"{swept:.5f}")


def test_the_report_of_appendix_a_and_equations_12_to_14(run, write):
    rows = [(1, pressure, reading + 4e-9, 4e-9) for pressure, reading, _ in APPENDIX_A]
    record = run(
        "gauge-ion-primary",
        inputs={"emission_voltage": "2 V", "emission_resistor": "400 ohm", "electrometer_factor": 1.1},
        tables={
            "points": write(csv("gauge,pressure (Torr),reading (Torr),base (Torr)", rows), "points.csv"),
            "currents": write(csv("pressure (Pa),current (nA),base (nA)", [(1e-4, 41, 1)]), "currents.csv"),
        },
    )
    assert record.status == "completed"
    factors, printed = [row["factor"].value for row in record.tables["factors"]], [r[2] for r in APPENDIX_A]
    assert factors == approx(printed, abs=0.015)
    assert record.tables["sensitivities"][0]["sensitivity"].value == approx(44e-9 / (5e-3 * 1e-4))
    assert_documented(
        "Appendix A, factors from the third row on",
        ", ".join(map(str, printed)),
        ", ".join(f"{each:.3f}" for each in factors),
    )
