import json

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from knudsen.engine.authoring.schema import schema
from knudsen.engine.language.files import LIBRARY
from knudsen.engine.language.steps import KINDS

HEADINGS = {"procedure": "format: 1\nid: 12\nversion: 1.10\ntitle: true\n", "station": "format: 1\nid: s\n"}


@pytest.fixture(scope="module")
def mistakes():
    validators = {kind: Draft7Validator(schema(kind)) for kind in HEADINGS}
    return lambda kind, text: [
        error.message for error in validators[kind].iter_errors(YAML(typ="safe").load(text))
    ]


@pytest.mark.parametrize("kind", HEADINGS)
def test_every_key_is_described(knudsen, kind):
    printed = json.loads(knudsen("schema", kind).stdout)
    Draft7Validator.check_schema(printed)
    forms = {
        (name, index): form
        for name, each in [(kind, printed), *printed["definitions"].items()]
        for index, form in enumerate(each.get("anyOf", [each]))
    }
    keys = {
        f"{name}.{key}": found
        for (name, _), form in forms.items()
        for key, found in form.get("properties", {}).items()
    }
    assert {name.rpartition(".")[2] for name in keys} >= KINDS.keys()
    assert [name for name, found in keys.items() if not found["description"]] == []


def test_every_library_file_is_valid(mistakes):
    paths = sorted(LIBRARY.rglob("*.yaml"))
    assert paths
    for path in paths:
        kind = (
            "station"
            if "stations" in path.relative_to(LIBRARY).parts or path.stem == "station"
            else "procedure"
        )
        assert mistakes(kind, path.read_text("utf-8")) == [], path


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("procedure", "needs: {a: valve, b: switch, c: {reads: 1}, d: {states: [1, true]}}"),
        ("procedure", "inputs: {a: 3 min, b: 1e-5, c: {value: 2, expanded: 1 %, k: '2'}}"),
        ("procedure", "include: one.yaml\nsteps: [{open: a}, {close: [a, b], clause: 4.10}]"),
        ("procedure", "steps: [{for_each: x, in: [1, 2 Pa], steps: [{for_each: y, in: t, steps: []}]}]"),
        ("procedure", "tables: {t: {columns: {x: s, n: 1}, rows: [[1, 2]]}}\nresults: {r: Pa, n: 1}"),
        ("procedure", "certificate: {notes: A note., annex: [More., {values: {A: a}}], details: serial}"),
        ("procedure", "certificate: {tolerances: [{of: a, upper: 1, guard_band: Yes}]}"),
        ("station", "roles: {a: operator, b: {channel: 1, calibration: {certificate: 7, due: 2027-03-31}}}"),
        ("station", "instruments: {i: {address: COM1, protocol: {based_on: julabo, identify: {send: ID}}}}"),
        ("station", "simulation: {bench: {tasks: {t: {fit: leak}}}, truth: {a: b, t: {c: 1}}}"),
    ],
)
def test_shorthands_are_accepted(mistakes, kind, text):
    assert mistakes(kind, HEADINGS[kind] + text) == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("procedure", "formula: {a: 1}"),
        ("procedure", "needs: {a: vlave}"),
        ("procedure", "inputs: {a: {value: 1, standrad: 1}}"),
        ("procedure", "steps: [{stage: s, steps: [{wiat: 1 s}]}]"),
        ("procedure", "steps: [{wait_until: a > 1, every: 1 s}]"),
        ("procedure", "steps: [{open: a, close: b}]"),
        ("procedure", "checks: [{check: a, action: wran}]"),
        ("procedure", "certificate: {notes: [{txet: a}]}"),
        ("procedure", "about:"),
        ("station", "roles: {a: {gain: 1 %}}"),
        ("station", "instruments: {i: {adress: COM1}}"),
        ("station", "simulation: {bench: {volumes: {v: {volume: 1 L, presure: 1 Pa}}}}"),
    ],
)
def test_mistakes_are_rejected(mistakes, kind, text):
    assert mistakes(kind, HEADINGS[kind] + text)


def test_only_a_part_may_lack_a_heading(mistakes):
    assert not mistakes("procedure", "format: 1\ninputs: {a: 1}")
    assert mistakes("procedure", "format: 1\nsteps: [{wait: 1 s}]")
