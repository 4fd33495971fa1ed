import hashlib
import json
import shutil

import pytest

from knudsen.engine import InputError, open_record


@pytest.fixture
def record(run):
    return run("leak-rate-of-rise", simulate=True, monte_carlo=10_000)


def test_each_line_holds_the_hash_of_the_one_before(record):
    previous = "0" * 64
    for seq, line in enumerate((record.folder / "journal.jsonl").read_bytes().splitlines()):
        entry = json.loads(line)
        assert (entry["seq"], entry["prev"]) == (seq, previous)
        assert entry["utc"].endswith("+00:00")
        previous = hashlib.sha256(line).hexdigest()
    assert entry["kind"] == "end"


def test_a_folder_is_self_contained_and_its_results_can_be_derived_again(record, tmp_path):
    moved = shutil.move(record.folder, tmp_path / "moved")
    stored = json.loads((moved / "results.json").read_text("utf-8"))
    (moved / "results.json").unlink()
    assert open_record(moved).as_json() == {**stored, "record": str(moved)}
    assert (moved / "station/library/stations/benches/rate-of-rise.yaml").exists()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda lines: [*lines[:5], *lines[6:]], "jsonl:6: .*missing or moved"),
        (
            lambda lines: [
                line.replace(b'"t":', b'"t": ') if n == 5 else line for n, line in enumerate(lines)
            ],
            "jsonl:6: .*altered",
        ),
        (lambda lines: [*lines[:5], b"[]\n", *lines[6:]], "jsonl:6: .*not a line"),
        (lambda lines: [], "never started"),
    ],
)
def test_a_damaged_journal_is_refused_at_its_line(record, change, said):
    path = record.folder / "journal.jsonl"
    path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))
    with pytest.raises(InputError, match=said):
        open_record(record.folder)


def test_a_changed_copy_of_the_procedure_is_refused(record):
    with (record.folder / "procedure/library/leak-rate-of-rise.yaml").open("a") as file:
        file.write("#\n")
    with pytest.raises(InputError, match="has changed"):
        open_record(record.folder)


def test_a_record_is_never_replaced(record, run):
    with pytest.raises(InputError, match="never replaced"):
        run("leak-rate-of-rise", simulate=True, record=record.folder)
    assert open_record(record.folder) == record


def test_what_rests_on_a_simulated_result_is_simulated(record, run):
    text = "inputs: {q: {unit: mol/s}}\nresults: {q: mol/s}"
    assert run(text, earlier={"q": (record.folder, "molar_flow")}).simulated
