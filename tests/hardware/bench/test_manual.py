"""The manual's page against the bench that it describes."""

import re
from pathlib import Path
from typing import get_args

import pytest

from knudsen.engine.language.document import parse
from knudsen.engine.language.validation import Findings
from knudsen.hardware.bench import Bench, BenchSpec

PAGE = (Path(__file__).parents[3] / "docs" / "simulated-bench.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1]


def read(text):
    findings = Findings()
    return findings.validate(BenchSpec, parse(text, "bench.yaml", findings.mistakes)), findings.mistakes


def test_the_example_runs():
    spec, mistakes = read(EXAMPLE)
    assert not mistakes
    bench = Bench(spec, seed=1)
    bench.perform("fit_leak")
    bench.move("pump_valve", "open")
    bench.move("leak_valve", "open")
    bench.advance(600)
    bench.move("pump_valve", "closed")
    bench.advance(900)
    assert bench.read("gauge").value == pytest.approx(1e-4 * 101325 / 1005 * 900, rel=2e-3)


def test_each_loose_name_is_reported_on_its_own_line():
    _, mistakes = read(EXAMPLE.replace("at: flask", "at: flsk").replace("into: port", "into: prt"))
    lines = EXAMPLE.splitlines()
    assert [lines[mistake.place.line - 1].split()[0] for mistake in mistakes] == ["leak:", "gauge:"]


@pytest.mark.parametrize("section", BenchSpec.model_fields)
def test_every_key_is_in_the_row_of_its_section(section):
    annotation = BenchSpec.model_fields[section].annotation
    part = (get_args(annotation) or [annotation])[-1]
    inherited = {"detectors": ["gauges"], "ion_gauges": ["gauges", "detectors"]}.get(section, [])
    rows = " ".join(re.search(rf"^\| `{name}` \|.*", PAGE, re.MULTILINE)[0] for name in [section, *inherited])
    assert [key for key in part.model_fields if f"`{key}`" not in rows] == []
