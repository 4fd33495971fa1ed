import json
import math
import re
import shutil
import subprocess

import pytest

from knudsen import engine
from knudsen.engine.authoring.duration import Duration, expected_duration
from knudsen.engine.authoring.instructions import instructions
from knudsen.engine.authoring.mathematics import equation
from knudsen.engine.language.document import Text
from knudsen.engine.language.formula import parse
from knudsen.engine.language.mistakes import Place
from knudsen.engine.language.steps import KINDS, walk

BENCH = """
needs: {v: valve, lamp: switch, heater: {sets: W}, g: {reads: Pa}}
inputs: {pause: {default: 2 min}, unknown: {unit: s}}
tables: {points: {columns: {t: min}, rows: [[1], [2]]}, later: {columns: {t: min}}}
"""
PART = "inputs: {rest: {default: 1 s}}\nsteps: [{wait: rest}]"


@pytest.mark.parametrize(
    ("steps", "shortest", "longest"),
    [
        ("{wait: 3 * pause}", 360, 360),
        ("{wait: 1 s}, {wait: unknown}", 1, math.inf),
        ("{settle: g, within: 1 Pa, readings: 3, every: 10 s, timeout: 1 h}", 20, 3600),
        ("{wait_until: g < 1 Pa, every: 1 s, timeout: 1 min}", 0, 60),
        ("{record: r, read: {p: g}, every: 10 s, count: 6}", 50, 50),
        ("{record: r, read: {p: g}, every: 10 s, count: 6, stop_when: g > 1 Pa}", 0, 50),
        ("{ramp: heater, from: 0 W, to: 1 W, over: 1 min, every: 1 s}", 60, 60),
        ("{if: g > 1 Pa, then: [wait: 9 s], else: [wait: 4 s]}", 4, 9),
        ("{if: pause > 1 s, then: [wait: 9 s], else: [wait: 4 s]}", 9, 9),
        ("{repeat: 1000000, steps: [{repeat: 1000, steps: [wait: 1 s]}]}", 1e9, 1e9),
        ("{repeat: 4, counter: n, until: g > 1 Pa, steps: [wait: n * 1 s]}", 1, 10),
        ("{for_each: t, in: [1 s, pause], steps: [wait: t]}", 121, 121),
        ("{for_each: point, in: points, steps: [wait: point.t]}", 180, 180),
        ("{for_each: point, in: later, steps: [wait: 1 s]}", 0, math.inf),
        ("{for_each: point, in: later, steps: [open: v]}", 0, 0),
        ("{call: part.yaml}, {call: part.yaml, with: {rest: pause}}", 121, 121),
        ("{repeat: 3, steps: [read: {t: elapsed}, wait: 5 s, wait: t + 1 min - elapsed]}", 180, 180),
    ],
)
def test_duration(write, steps, shortest, longest):
    write(PART, "part.yaml")
    assert expected_duration(engine.load(write(f"{BENCH}steps: [{steps}]"))) == Duration(shortest, longest)


def test_a_rehearsal_takes_as_long_as_was_said(run, journal):
    expected = expected_duration(engine.load("leak-rate-of-rise"))
    # An hour, two and one intervals of settling, and two series of 15 min each.
    assert str(expected).startswith("2 h 15 min to ")
    assert (
        expected.shortest
        <= journal(run("leak-rate-of-rise", simulate=True).folder)[-1]["t"]
        <= expected.longest
    )


def flat(found):
    return [each for instruction in found for each in (instruction, *flat(instruction.steps))]


def test_numbers_go_through_branches_and_calls(write):
    write(PART, "part.yaml")
    steps = "steps: [{if: g > 1 Pa, then: [call: part.yaml], else: [open: v]}, call: part.yaml]"
    found = flat(instructions(engine.load(write(BENCH + steps))))
    assert [(each.number, each.text) for each in found] == [
        ("1", "If g > 1 Pa"),
        ("1.1", "Carry out “A test” (part 1.0.0)"),
        ("1.1.1", "Wait rest"),
        ("2", "Otherwise"),
        ("2.1", "Open v"),
        ("3", "Carry out “A test” (part 1.0.0)"),
    ]
    assert (found[2].at, found[-1].remarks) == ("part:6", ("Its steps are those under 1.1.",))


def test_every_value_of_every_kind_of_step_is_told(write):
    """Each number from 101 up stands once in the steps."""
    write(PART, "part.yaml")
    steps = """steps:
      - open: v
      - close: v
      - {switch: lamp, to: "on"}
      - {set: heater, to: 101 W}
      - {ramp: heater, from: 102 W, to: 103 W, over: 104 s, every: 105 s}
      - {adjust: heater, until: g, matches: 106 Pa, within: 107 Pa, between: [108 W, 109 W], start: 110 W,
         wait: 111 s, tries: 112, readings: 113, every: 114 s, otherwise: 115}
      - wait: 116 s
      - {wait_until: g > 117 Pa, every: 118 s, timeout: 119 s, otherwise: 120}
      - {settle: g, within: 121 Pa, readings: 122, every: 123 s, timeout: 124 h, otherwise: 125}
      - read: {x126: 127 * g}
      - {record: r128, read: {p129: g}, every: 130 s, count: 131, stop_when: g > 132 Pa}
      - {collect: c133, row: {p134: 135 * g}}
      - confirm: 136
      - {ask: a137, prompt: 138, unit: m, between: [139 m, 140 m], expanded: 141 mm, k: 142, dof: 143}
      - note: 144
      - {check: g > 145 Pa, otherwise: 146}
      - stage: 147
        interlocks: [{keep: g < 148 Pa, otherwise: 149, action: hold, resume_when: g < 150 Pa,
                      timeout: 151 s, every: 152 s}]
        steps: [{if: g > 153 Pa, then: [open: v]}]
      - {repeat: 154, counter: n155, until: g > 156 Pa, otherwise: 157, steps: [open: v]}
      - {for_each: e158, in: [159, 160], steps: [open: v]}
      - {call: part.yaml, with: {rest: 161 s}, as: k162}
    """
    procedure = engine.load(write(BENCH + steps))
    assert {step.kind for step in walk(procedure.file.steps)} == KINDS.keys()
    told = " ".join(text for each in flat(instructions(procedure)) for text in (each.text, *each.remarks))
    assert [number for number in range(101, 163) if str(number) not in told] == []


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (b - c)", "a - lr((b - c))"),
        ("(a - b) - c", "a - b - c"),
        ("(a + b) * c", "lr((a + b)) dot.op c"),
        ("(a + b) / (c * d)", "frac(a + b, c dot.op d)"),
        ("a / b * c", "frac(a, b) dot.op c"),
        ("(a / b)^(c + d)", "attach(lr((frac(a, b))), tr: c + d)"),
        ("(-a)^b", "attach(lr((-a)), tr: b)"),
        ("-a^b", "-attach(a, tr: b)"),
        ("a * -b", "a dot.op lr((-b))"),
        ("(2e-3 m)^a", "attach(lr(( 2 times 10^(-3) thin m)), tr: a)"),
    ],
)
def test_brackets_keep_a_formulas_meaning(formula, expected):
    source = equation("y", parse(Text(formula, Place(""))))
    assert re.sub(r'(?:italic|upright)\("(\w+)"\)', r"\1", source) == f"y = {expected}"


MARKUP = '#panic("x") $a$ *b* [red]c[/red] <d> @e \\'
AWKWARD = f"""
about: '{MARKUP}'
choices: {{gas: [He, '$#panic()']}}
inputs: {{p_: {{value: 2 Pa, standard: 1 %, about: '{MARKUP}'}}, λ: 1}}
steps: [{{note: '{MARKUP}', clause: '{MARKUP}'}}]
formulas:
  f: if(gas == "$#panic()" or not λ <= 1, sqrt(p_^2), abs(-p_) + 1×10^-3 [mbar] * sin(pi))
  wide: {" + ".join(["λ"] * 90)}
results: {{f: {{unit: Pa, coverage: 99 %}}}}
"""


def test_text_is_never_markup(knudsen, write, tmp_path):
    assert knudsen("show", write(AWKWARD)).stdout.count(MARKUP) == 4
    assert knudsen("show", "procedure.yaml", "--pdf", "out.pdf").exit_code == 0
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(
        ["pdftotext", "out.pdf", "-"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    ).stdout
    assert text.count(MARKUP) >= 3
    assert text.count("λ") > 90


def test_json(knudsen, write):
    write(PART, "part.yaml")
    found = json.loads(
        knudsen("show", write(f"{BENCH}steps: [call: part.yaml, wait: unknown]"), "--json").stdout
    )
    assert found["duration"] == {"shortest": 1, "longest": None, "unit": "s"}
    assert found["steps"][0]["steps"][0]["number"] == "1.1"
    assert found["called"][0]["inputs"][0] == {
        "name": "rest",
        "text": "1 s by default",
        "about": None,
        "formula": None,
    }


def test_a_character_that_no_font_has(knudsen, write):
    result = knudsen("show", write("steps: [note: 真空]"), "--pdf", "out.pdf")
    assert result.exit_code == 2
    assert "--fonts" in result.stderr
