"""Uncertainty as a procedure's author meets it. Published figures are from JCGM 100 and JCGM 101."""

import math
import random
import statistics

import pytest
from GTC import type_a, ureal
from pytest import approx


@pytest.fixture
def result(run):
    def result(inputs, formula, unit="1", more="", **options):
        text = f"inputs: {{{inputs}}}\n{more}\nformulas:\n  y: {formula}\nresults: {{y: {unit}}}"
        return run(text, **options).results["y"]

    return result


def table(columns, *values):
    rows = [list(row) for row in zip(*values, strict=True)]
    return f"tables:\n  a:\n    columns: {{{columns}}}\n    rows: {rows}\n"


@pytest.mark.parametrize(
    ("stated", "unit", "u"),
    [
        ("value: 0 °C, standard: 0.15 °C", "K", 0.15),
        ("value: -5, standard: 3 %", "1", 0.15),
        ("value: 1, expanded: 0.5 %, k: 2", "1", 0.0025),
        ("value: 1 L, rectangular: 3 mL", "mL", math.sqrt(3)),
        ("value: 1, triangular: 6", "1", math.sqrt(6)),
        ("value: 1, arcsine: 2", "1", math.sqrt(2)),
        ("value: 2, unit: Pa, standard: 1 Pa", "Pa", 1),
    ],
)
def test_ways_to_state_an_uncertainty(result, stated, unit, u):
    assert result(f"x: {{{stated}}}", "x", unit).u == approx(u, rel=1e-14)


def test_a_quantity_is_one_source_however_often_it_is_used(result):
    found = result("x: {value: 1, standard: 0.1, dof: 4}", "x + x")
    assert (found.u, found.dof, found.k) == approx((0.2, 4, 2.7764451))


def test_derivatives_are_exact(result):
    assert result("x: {value: 1, standard: 0.1}", "10^x").u == approx(math.log(10), rel=1e-15)
    [exact] = result("x: 5", "3 * x").exact_inputs
    assert (exact.name, exact.sensitivity) == ("x", 3)


def test_first_order_warns_where_it_misleads_and_monte_carlo_does_not(run):
    text = "inputs: {x: {value: 0, standard: 2}}\nresults: {y: {formula: x^2, unit: 1}}"
    plain = run(text)
    assert plain.results["y"].u == 0
    assert "--monte-carlo" in plain.warnings[0]
    trials = run(text, monte_carlo=1_000_000).results["y"].monte_carlo
    assert (trials.mean, trials.u) == approx((4, math.sqrt(32)), rel=0.01)
    assert trials.first_order_adequate is False
    assert not run(text.replace("value: 0", "value: 100")).warnings


def test_trials_without_a_value_are_counted(run):
    record = run(
        "inputs: {x: {value: 1, standard: 1}}\nresults: {y: {formula: sqrt(x), unit: 1}}", monte_carlo=100_000
    )
    assert record.results["y"].monte_carlo.failed == approx(15866, rel=0.03)
    assert "left the domain" in record.warnings[0]


def test_each_row_has_its_own_relative_uncertainty(run):
    rows = run(
        table("p: {unit: Pa, standard: 1 %}", [1, 10, 100]) + "results: {p: {formula: a.p, unit: Pa}}"
    ).tables["p"]
    assert [row["p"].u for row in rows] == approx([0.01, 0.1, 1])


def test_end_gauge_of_h1(run):
    found = run("""
        inputs:
          l_s: {value: 50000623 nm, standard: 25 nm, dof: 18}
          d0: {value: 215 nm, standard: 5.8 nm, dof: 24}
          d1: {value: 0 nm, standard: 3.9 nm, dof: 5}
          d2: {value: 0 nm, standard: 6.7 nm, dof: 8}
          alpha: {value: 11.5e-6 /K, rectangular: 2e-6 /K}
          d_alpha: {value: 0 /K, rectangular: 1e-6 /K, dof: 50}
          theta: {value: -0.1 K, standard: 0.2 K}
          cycle: {value: 0 K, arcsine: 0.5 K}
          d_theta: {value: 0 K, rectangular: 0.05 K, dof: 2}
        formulas:
          l: l_s + d0 + d1 + d2 - l_s * (d_alpha * (theta + cycle) + alpha * d_theta)
        results:
          l: {unit: nm, coverage: 99 %}
    """).results["l"]
    assert (round(found.value), round(found.u), round(found.dof, 1)) == (50000838, 32, 16.8)
    assert {line.name: round(line.contribution, 1) for line in found.budget[:2]} == {
        "l_s": 25,
        "d_theta": 16.6,
    }


def test_three_means_of_the_same_rows_in_h2(run):
    record = run(
        table(
            "V: V, I: mA, phi: rad",
            [5.007, 4.994, 5.005, 4.990, 4.999],
            [19.663, 19.639, 19.640, 19.685, 19.678],
            [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
        )
        + "formulas:\n  Z: mean(a.V) / mean(a.I)\n  R: Z * cos(mean(a.phi))\n  X: Z * sin(mean(a.phi))\n"
        "results: {R: ohm, X: ohm, Z: ohm}"
    )
    assert [(round(each.value, 3), round(each.u, 2), each.dof) for each in record.results.values()] == [
        (127.732, 0.07, 4),
        (219.847, 0.30, 4),
        (254.260, 0.24, 4),
    ]
    assert [round(each.r, 2) for each in record.correlations] == [-0.59, -0.49, 0.99]


def test_correlated_inputs_with_equal_dof_count_as_one_estimate(result):
    inputs = "a: {value: 1, standard: 3, dof: 4}, b: {value: 1, standard: 4, dof: 4}"
    found = result(inputs, "a + b", more="correlations: [{between: [a, b], r: 0.5}]")
    assert (found.u, found.dof) == approx((math.sqrt(37), 4))
    assert sum(line.share for line in found.budget) == approx(1)


THERMOMETER = table(
    "t: °C, b: K",
    [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511],
    [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160],
)


@pytest.mark.parametrize(
    "formula",
    ["predict(line(a.t, a.b), 30 °C)", "intercept(a.t - 20 °C, a.b) + slope(a.t, a.b) * 10 K"],
)
def test_a_prediction_keeps_its_correlation_as_in_h3(result, formula):
    found = result("", formula, "K", THERMOMETER)
    assert (round(found.value, 4), round(found.u, 4), found.dof) == (-0.1494, 0.0041, 9)


def test_fits_far_from_the_origin_lose_nothing(result):
    def line(shift, scatter):
        return table(
            "t: s, p: Pa",
            [shift + n for n in range(30)],
            [100 + 2 * n + scatter * (-1) ** n for n in range(30)],
        )

    assert result("", "slope(a.t, a.p)", "Pa/s", line(0, 1e-7)).u == approx(2.18e-9, rel=2e-3)
    assert result("", "slope(a.t, a.p)", "Pa/s", line(1.8e9, 0.01)).u == approx(2.18e-4, rel=2e-3)
    for middle in (
        "predict(line(a.t, a.p), 1800000014.5 s)",
        "intercept(a.t, a.p) + slope(a.t, a.p) * 1800000014.5 s",
    ):
        assert result("", middle, "Pa", line(1.8e9, 0.01)).u == approx(0.0018867, rel=1e-4)
    assert (
        result(
            "", "slope(a.t, a.p)", "Pa/s", table("t: s, p: Pa", [1.7e9, 1.7e9 + 1, 1.7e9 + 3], [0.1] * 3)
        ).value
        == 0
    )


def test_the_same_scatter_is_one_error(result):
    rows = table("t: s, p: Pa", range(5), [1, 2.1, 2.9, 4.2, 5])
    assert result("", "slope(a.t, a.p) / slope(a.t, 2 * a.p)", more=rows).u < 1e-15
    assert result("", "mean(a.p - mean(a.p))", "Pa", rows).u < 1e-15


def test_overlapping_means_share_their_rows(result):
    generator = random.Random(1)
    values = [generator.gauss() for _ in range(400)]
    found = result("", "mean(skip(a.x, 100)) - mean(a.x)", more=table("x: 1", values))
    assert found.u == approx(statistics.stdev(values) * math.sqrt(1 / 300 - 1 / 400), rel=0.05)


@pytest.mark.parametrize(("stated", "name"), [(0.1, "scatter of a.x"), (5, "a.x")])
def test_scatter_and_the_rows_own_errors_are_not_both_counted(result, stated, name):
    values = [1, 2, 3, 4]
    found = result("", "mean(a.x)", more=table(f"x: {{unit: 1, standard: {stated}}}", values))
    assert found.u == approx(max(stated, statistics.stdev(values)) / 2)
    assert [line.name for line in found.budget] == [name]


def test_a_shared_error_passes_through_a_fit_as_gtc_finds(result):
    t, p = [0, 60, 120, 180], [1.02, 2.01, 3.05, 3.98]
    inputs = "gain: {value: 1, standard: 0.01}, rate: {value: 1, standard: 0.02, dof: 7}"
    found = result(inputs, "slope(rate * a.t, gain * a.p)", "Pa/s", table("t: s, p: Pa", t, p))
    peer = type_a.line_fit(t, p).slope * ureal(1, 0.01) / ureal(1, 0.02, 7)
    assert (found.value, found.u, found.dof) == approx((peer.x, peer.u, peer.df), rel=1e-10)


PEARSON = table(
    "x: 1, y: 1, wx: 1, wy: 1",
    [0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
    [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
    [1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1],
    [1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500],
)


def test_pearsons_points_with_yorks_weights(result):
    fit = "york(a.x, a.y, 1 / sqrt(a.wx), 1 / sqrt(a.wy))"
    slope, intercept = (
        result("", f"slope({fit})", more=PEARSON),
        result("", f"intercept({fit})", more=PEARSON),
    )
    assert (slope.value, intercept.value) == approx((-0.480533407, 5.47991022), rel=1e-8)
    assert (slope.u, intercept.u) == approx((0.057617, 0.29193), rel=2e-5)
    assert result("", f"slope({fit}) - slope({fit})", more=PEARSON).u == 0


def test_a_weighted_line_agrees_with_gtc_and_warns_of_excess_scatter(run):
    x, y = [1, 2, 3, 4, 5], [10, 21, 29, 42, 50]
    text = (
        table("x: 1, y: {unit: 1, standard: 0.5 %}", x, y)
        + "formulas:\n  b: slope(weighted_line(a.x, a.y))\nresults: {b: 1}"
    )
    record, peer = run(text), type_a.line_fit_wls(x, y, [0.005 * each for each in y]).slope
    assert (record.results["b"].value, record.results["b"].u) == approx((peer.x, peer.u), rel=1e-10)
    assert "too small" in record.warnings[0]


def test_permeation_gives_the_coefficient_of_nist_sp_250_38(result):
    kelvins = [273.15, 288.15, 303.15, 323.15]
    rows = table("T: K, L: mol/s", kelvins, [4.8708e-10 * T * math.exp(-3012.46 / T) for T in kelvins])
    assert result("", "-slope(permeation(a.T, a.L))", "K", rows).value == approx(3012.46)
    assert result("", "predict(permeation(a.T, a.L), 23 °C)", "mol/s", rows).value == approx(
        5.51e-12, abs=5e-15
    )


def test_the_uncertainty_of_a_dimension_reaches_the_transmission(result):
    found = result(
        "b: {value: 0.015 in, standard: 0.0005 in}",
        "lapped_transmission(0.4425 in, 0.625 in, b)",
        monte_carlo=200_000,
    )
    assert (round(found.u, 5), round(found.monte_carlo.u, 5)) == (0.00028, 0.00028)
    assert found.budget[0].sensitivity < 0


@pytest.mark.parametrize(("rule", "total"), [("nist", 12), ("quadrature", 10), ("linear", 14)])
def test_classic_totals(run, rule, total):
    found = run(f"""
        inputs:
          a: {{value: 100, systematic: 3 %, random: 4 %}}
          b: {{value: 0, systematic: 2, random: 1.5}}
        results: {{y: {{formula: a - 2 * b, unit: 1, classic: {rule}}}}}
    """).results["y"]
    assert found.classic.total == approx(total)
    assert found.u == approx(math.sqrt(25 / 3 + 25 / 9))


def test_a_result_saved_loaded_and_subtracted_from_itself_is_nothing(run):
    first = run(
        THERMOMETER
        + "inputs: {g: {value: 1, standard: 1 %}}\nresults:\n  y: {formula: g * mean(a.b), unit: K}"
    )
    text = "inputs: {a: {unit: K}, b: {unit: K}}\nresults: {d: {formula: a - b, unit: K}, a: K}"
    second = run(text, earlier={"a": (first.folder, "y"), "b": (first.folder, "y")}).results
    assert (second["d"].value, second["d"].u) == (0, 0)
    assert (second["a"].u, second["a"].dof) == approx((first.results["y"].u, first.results["y"].dof))


def test_two_results_of_a_run_stay_correlated_in_the_next(run):
    first = run("""
        inputs: {a: {value: 1, standard: 3}, b: {value: 1, standard: 4}}
        correlations: [{between: [a, b], r: 0.5}]
        results: {a: 1, b: 1}
    """)
    text = "inputs: {a: {unit: 1}, b: {unit: 1}}\nresults: {y: {formula: a + b, unit: 1}}"
    assert run(text, earlier={name: (first.folder, name) for name in "ab"}).results["y"].u == approx(
        math.sqrt(37)
    )


def test_setina_and_erjavec_table_2(run):
    record = run("examples/volume-setina-table-2")
    volume = record.results["volume"]
    assert (round(volume.value, 3), round(volume.u, 4), volume.dof) == (6.990, 0.0097, 4)
    assert [round(row["volumes"].value, 3) for row in record.tables["volumes"]] == [
        6.988,
        6.957,
        6.994,
        7.017,
        6.996,
    ]
