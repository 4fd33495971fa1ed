"""A procedure's ``certificate`` section."""

import base64
import re
from pathlib import Path

import pytest


def test_with_no_section_every_result_is_shown(run, line, words):
    text = words(run(line()).folder)
    assert "Rate (2.000 ± 0.040) Pa/s 2.0 % 2.00" in text
    assert "Table 1. Points Time s Pressure mbar U mbar 0 0.01000 0.00020 1 0.03000 0.00060" in text
    assert "Table 2. Uncertainty budget: Rate" in text


def test_each_part_is_shown_as_asked(run, line, words):
    section = """\
title: Test report
details: [leak_type]
results:
  - values:
      Rate in {gas}: rate
      Per minute: {formula: rate, unit: Pa/min}
      Slope: {formula: "slope(rise.t, rise.p) / 3", unit: Pa/s, digits: 5}
  - It is {rate}, of {limit} allowed.
  - {text: Never., when: 'gas == "argon"'}
  - equation: p = {rate} × t
  - table: The rise
    columns:
      Time: {formula: rise.t, unit: ms}
      Pressure: {formula: points.pressure, unit: Pa, uncertainty: relative}
    note: A note.
conditions: {Pressure: {formula: rise.p, unit: Pa}}
uncertainty: [{budget: rate, sources: {gain: The gauge}}]
annex: [{heading: More}]
"""
    text = words(run(line(section)).folder)
    for expected in [
        "Leak type not stated",
        "Rate in helium (2.000 ± 0.040) Pa/s 2.0 % 2.00 Per minute (120.0 ± 2.4) Pa/min 2.0 % 2.00",
        "Slope 0.66667 Pa/s",
        "It is 2.000 Pa/s, of 3 Pa/s allowed. p = 2.000 Pa/s × t",
        "Time ms Pressure Pa U % 0 1.000 2.0 1000 3.000 2.0 2000 5.00 2.0 3000 7.00 2.0",
        "95.45 %, with k = 2.00. A note.",
        "Conditions Pressure 1 Pa to 7 Pa",
        "Uncertainty budget: Rate in helium",
        "The gauge 0.010 normal 2.00",
        "Annex More — End of the document",
    ]:
        assert expected in text
    assert "Never" not in text


def test_a_plot_has_its_residuals(run, line, words):
    section = """\
results:
  - plot: The rise
    x: {formula: rise.t, unit: s, label: Time <b> $x$}
    y: {formula: points.pressure, unit: Pa, label: Pressure}
    fit: 1000 Pa + 0 * rise.p
"""
    assert "Figure 1. The rise. The bars are expanded" in words(run(line(section)).folder)
    svg = base64.b64decode(re.search(r'base64,([^"]+)', Path("page.html").read_text())[1]).decode()
    assert {"Time &lt;b&gt; $x$ (s)", "Residual", "−1000"} <= set(re.findall(">([^<]+)</text>", svg))


def test_a_wide_table_is_continued_and_a_long_one_halved(run, words):
    columns = ", ".join(f"c{n}: {{formula: t.x * {n}e-20 * g, unit: 1}}" for n in range(1, 9))
    procedure = f"""
        inputs: {{g: {{value: 1, standard: 1 %}}}}
        tables:
          t: {{columns: {{x: 1}}, rows: [[1], [1000]]}}
          long: {{columns: {{y: 1}}, rows: {[[n] for n in range(1, 28)]}}}
        results:
          wide: {{columns: {{{columns}}}}}
          tall: {{formula: long.y, unit: 1}}
    """
    text = words(run(procedure).folder)
    assert "Table 1. Wide (continued) c1 c4 U" in text
    assert all(f"{n}.00 × 10⁻¹⁷" in text for n in range(6, 9))
    assert "Tall Tall 1 15 2 16" in text
    assert "13 27 14 Method" in text


def test_a_text_gives_the_input_of_a_called_procedure(run, write, words):
    write("inputs: {ball: {default: 4.5 mm}}\nresults: {ball: mm}", "part.yaml")
    procedure = write("steps: [{call: part.yaml}]\ncertificate: {notes: 'A ball of {ball}.'}")
    assert "A ball of 4.5 mm." in words(run(procedure).folder)
    assert "A ball of 4.76 mm." in words(run(procedure, inputs={"ball": "0.476 cm"}).folder)


def test_a_customer_sees_only_their_own_item(run, words, knudsen):
    procedure = """
        inputs: {gain: {value: 1, standard: 1 %}}
        tables:
          seen: {columns: {gauge: 1, x: 1}, rows: [[1, 1.1], [2, 7.7], [1, 2.2], [2, 8.8]]}
        results:
          mean_2: {formula: 8.25 * gain, unit: 1}
          all: {columns: {x: {formula: gain * seen.x, unit: 1, k: 2}}}
        certificate:
          results:
            - {values: {Mean: mean_2}, position: 2}
            - {table: Factors, columns: {X: all.x}, position: seen.gauge}
          uncertainty: [{budget: all.x, row: last, position: seen.gauge}]
    """
    record = run(procedure)
    text = words(record.folder, "--detail=position=1", "--tolerance=all.x=..3")
    assert "Table 1. Factors X U 1.100 0.022 2.200 0.044 U is" in text
    assert "budget: X, last row" in text
    assert "Gain 0.010 normal 2.20" in text
    assert f"No. {record.run}-1" in text
    assert "Pass in every row" in text
    assert not re.search(r"7\.7|8\.8|8\.25", text)
    both = words(record.folder)
    assert "Mean (position 2) 8.25" in both
    assert "Table 2. Factors (position 2) X U 7.70 0.15 8.80 0.18" in both
    assert "choose from 1 or 2" in knudsen("report", record.folder, "--detail=position=3").stderr


def test_monte_carlo_and_the_classic_total_are_told(run, words):
    procedure = """
        inputs:
          x: {value: 1, systematic: 3 %, random: 4.9 %}
          z: {value: 0.1, standard: 1}
        results:
          x: {unit: 1, classic: nist}
          square: {formula: z^2, unit: 1}
    """
    text = words(run(procedure, monte_carlo=100_000).folder)
    assert "Systematic limits Random errors (3σ) Total x 3.0 % 4.9 % 7.9 %" in text
    assert re.search(r"Square: 100000 Monte Carlo trials .* 0.0 to 5.\d, .* to be preferred", text)


def test_what_a_reduced_run_lacks_is_said_to_be_left_out(run, words):
    procedure = """
        needs: {gauge: {reads: Pa}}
        steps: [{read: {p: gauge, q: gauge}}]
        results: {p: Pa}
        certificate:
          results: [{values: {P: p}}, {values: {Q: {formula: q, unit: Pa}}}]
          conditions: {Base: {formula: q, unit: Pa}}
    """
    text = words(run(procedure, inputs={"p": "2 Pa"}).folder)
    assert "P 2 Pa Something is left out here, since the run has no q." in text
    assert "Base not recorded" in text
    assert "No uncertainty was evaluated" in text


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("results: [{values: {A: rat}}]", "20:26: 'rat' is not defined; did you mean rate?"),
        ("results: [{valeus: {A: rate}}]", "did you mean values?"),
        ("results: [{values: {A: gain}}]", "needs a unit; write {formula: gain, unit: 1}"),
        ("results: [{values: {A: {formula: rate, unit: Pa}}}]", "where a pressure (Pa) is needed"),
        ("results: [{values: {A: points.time}}]", "this is a column"),
        ("results: [{values: {A: {formula: 20 °C - 10 °C, unit: °C}}}]", "show it in K"),
        ("results: [{table: T, columns: {A: rate}}]", "this is a single value"),
        ("results: [{table: T, columns: {A: points.tim}}]", "did you mean time?"),
        (
            "results: [{table: T, columns: {A: points.time, B: {formula: 'skip(rise.t, 1)', unit: s}}}]",
            "rows",
        ),
        ("notes: In {gass}.", "20:14: {gass} cannot be filled in; did you mean gas?"),
        ("notes: [{text: A, when: rate}]", "where a condition"),
        ("uncertainty: [{budget: points}]", "name a column"),
        ("uncertainty: [{budget: gain}]", "only a result has a budget"),
        ("notes: [{text: A, position: rate}]", "the number of an item"),
        ("under_test: gauge", "'gauge' is not a role"),
        ("tolerances: [{of: rate}]", "needs a limit"),
        ("tolerances: [{of: gain, upper: 1}]", "only a result has a tolerance"),
        ("tolerances: [{of: rate, upper: 1 Pa}]", "where a rate of pressure rise"),
        (
            "annex: [{plot: P, x: {formula: points.time, label: x}, y: {formula: points.pressure, label: y},"
            " fit: rate}]",
            "where a pressure (Pa) is needed",
        ),
    ],
)
def test_check_finds_each_mistake_once(knudsen, line, section, message):
    done = knudsen("check", line(section))
    assert done.exit_code == 2
    [complaint] = done.stderr.splitlines()
    assert message in complaint
