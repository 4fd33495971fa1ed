import shutil
from pathlib import Path

import pytest

from knudsen.engine import InputError, open_record


def volume():
    return open_record("run").results["volume"].value


def test_an_amendment_is_appended_applied_shown_and_sealed(sealed):
    before = Path("run/journal.jsonl").read_bytes()
    assert "gauge on line" in sealed.amend("gauge", "1.5 kPa").stdout
    assert volume() == pytest.approx(3000 / 1500 - 1)
    sealed.amend("gauge", "750")
    sealed.amend("extra", "100")
    assert volume() == pytest.approx(3000 / 750 - 1 - 0.1)
    assert [(each.role, each.old, each.new, each.who) for each in open_record("run").amendments] == [
        ("gauge", "1000 Pa", "1.5 kPa", "Head"),
        ("gauge", "1.5 kPa", "750 Pa", "Head"),
        ("extra", "0 mL", "100 mL", "Head"),
    ]
    assert Path("run/journal.jsonl").read_bytes().startswith(before)
    assert "sealed, 3 amendment(s)" in sealed.verify().stdout


def test_an_amended_reading_is_corrected_like_the_original(lab):
    lab.edit("bench.yaml", "due: 2900-01-01", "due: 2900-01-01, correction: {polynomial: [1000, 1]}")
    lab.approve()
    lab.run()
    lab.amend("gauge", "600")
    assert volume() == pytest.approx(4000 / 1600 - 1)


def test_the_checks_on_results_are_made_again(lab):
    lab.approve()
    assert lab.run("0", "3000", "100").status == "rejected"
    lab.amend("gauge", "1000")
    assert open_record("run").status == "completed"
    lab.amend("gauge", "10")
    assert open_record("run").status == "rejected"
    assert lab.verify().exit_code == 0


def test_a_value_that_would_have_changed_a_decision_leaves_no_results(sealed):
    assert "would stop: p1 < 5000 Pa is not true" in sealed.amend("gauge", "6000", which=0).stderr
    assert not open_record("run").amendments
    sealed.amend("gauge", "6000", "--reject", which=0)
    record = open_record("run")
    assert (record.status, record.results) == ("rejected", {})
    assert sealed.verify().exit_code == 0
    with pytest.raises(InputError, match="not completed"):
        sealed.run(record="next", earlier={"dead": (Path("run"), "volume")})
    sealed.amend("gauge", "4000", which=0)
    assert volume() == pytest.approx(3)


def test_a_stopped_run_is_amended_resumed_and_amended_again(lab):
    lab.edit("expansion.yaml", "- open: tap", "- {if: p1 < 3500 Pa, then: [{open: tap}]}")
    lab.edit(
        "expansion.yaml",
        "  - stage: after\n    steps:\n",
        "  - stage: after\n    steps:\n      - read: {p0: gauge}\n",
    )
    lab.approve()
    lab.run("0", "3000", "abort")
    lab.amend("gauge", "4000")
    assert lab.resume("1", "1000") == open_record("run")
    assert '"state":"open"' not in Path("run/journal.jsonl").read_text()
    lab.amend("gauge", "2000")
    assert volume() == pytest.approx(1)
    assert lab.verify().exit_code == 0


def test_what_a_restart_superseded_cannot_be_amended(lab):
    lab.approve()
    lab.run("7", "abort")
    lab.resume("0", "3000", "1000")
    assert "7 mL" not in lab.knudsen("amend", "run").stdout


@pytest.mark.parametrize(
    ("role", "value", "said"),
    [("gauge", "3 L", "--value"), ("gauge", "1e9", "outside"), ("extra", "x", "--value")],
)
def test_a_bad_value_changes_nothing(sealed, role, value, said):
    seal = Path("run/seal").read_bytes()
    assert said in sealed.amend(role, value).stderr
    assert Path("run/seal").read_bytes() == seal
    assert sealed.verify().exit_code == 0


def test_an_instruments_reading_cannot_be_amended(knudsen, run, journal):
    folder = run("leak-rate-of-rise", simulate=True).folder
    line = journal(folder, "reading")[0]["seq"] + 1
    result = knudsen("amend", folder, "--line", line, "--value", "22", "--name", "A", "--why", "B")
    assert "not a value that the operator typed" in result.stderr


def test_a_new_seal_never_covers_a_broken_or_foreign_one(lab):
    lab.approve()
    lab.run("0", "3000", "abort")
    assert "--key" in lab.amend("gauge", "2000", key=None).stderr
    Path("run/notes.txt").touch()
    assert "was added" in lab.amend("gauge", "2000").stderr
    with pytest.raises(InputError, match="was added"):
        lab.resume("1000")
    Path("run/seal").unlink()
    Path("run/seal.sig").unlink()
    with pytest.raises(InputError, match="lost its seal"):
        lab.resume("1000")
    lab.knudsen("seal", "run", "--key", "keys/Stranger")
    lab.resume("1000")
    assert "not one of the trusted keys" in lab.verify().stdout
    assert lab.verify("--trust", "keys/Stranger.pub").exit_code == 0


def test_an_amendment_cannot_be_cut_off(sealed):
    shutil.copytree("run", "before")
    sealed.amend("gauge", "1500")
    for name in ("journal.jsonl", "results.json"):
        shutil.copy(Path("before", name), "run")
    assert "cut off" in sealed.verify().stdout


def test_a_run_that_an_amendment_makes_fail_can_still_be_moved(sealed):
    sealed.amend("gauge", "0")
    assert "division by zero" in open_record("run").reason
    assert sealed.knudsen("verify", Path("run").rename("moved")).exit_code == 0
