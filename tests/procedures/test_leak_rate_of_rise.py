import json
import statistics
import subprocess
import sys

import pytest
from pytest import approx

from knudsen.engine import load
from knudsen.engine.language.files import LIBRARY

ID = "leak-rate-of-rise"
TEXT = (LIBRARY / f"{ID}.yaml").read_text("utf-8")


def test_the_interval_covers_the_true_leak_as_often_as_it_claims(run):
    procedure = load(ID)
    rates = [run(procedure, simulate=True, seed=seed).results["leak_rate"] for seed in range(200)]
    assert 0.90 <= statistics.mean(abs(each.value - each.truth) <= each.U for each in rates) <= 0.99
    assert statistics.stdev((each.value - each.truth) / each.u for each in rates) == approx(1, abs=0.15)


def test_the_three_units_are_one_flow(run):
    results = run(ID, simulate=True).results
    torr = results["leak_rate"].value
    assert results["leak_rate_atm"].value == approx(torr * 1000 / 760)  # clause 6.4
    assert results["molar_flow"].value == approx(torr / 760 * 1000 * 4.115e-5, rel=1e-4)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ('close: pump_valve\n        clause: "5.4"', 'close: leak_valve\n        clause: "5.4"'),
        ('open: [pump_valve, leak_valve]\n        clause: "5.2"', 'open: pump_valve\n        clause: "5.2"'),
    ],
)
def test_valves_in_the_wrong_order_trip_a_check(run, write, right, wrong):
    assert right in TEXT
    record = run(write(TEXT.replace(right, wrong)), simulate=True)
    assert record.status == "rejected"
    assert abs(record.results["leak_rate"].value) < 0.05 * record.results["leak_rate"].truth


def test_the_same_file_runs_by_hand(run, journal):
    record = run(ID, station="rate-of-rise-manual", simulate=True)
    rate = record.results["leak_rate"]
    assert abs(rate.value - rate.truth) < rate.U < 0.03 * rate.truth
    assert "Close stopcock 1 (to the pumps), and press Enter." in [
        e["text"] for e in journal(record.folder, "prompt")
    ]


def test_the_same_file_runs_over_pyvisa_against_knudsen_bench(knudsen, journal, tmp_path):
    command = [sys.executable, "-m", "knudsen.engine", "bench"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as bench:
        try:
            assert "TCPIP" in bench.stdout.readline()
            found = json.loads(knudsen("run", ID, "--station", "served-station.yaml", "--json").stdout)
        finally:
            bench.terminate()
    rate = found["results"]["leak_rate"]
    assert (found["status"], found["simulated"]) == ("completed", True)
    assert abs(rate["value"] - rate["truth"]) < rate["U"] < 0.02 * rate["truth"]
    assert journal(found["record"], "reading")[-2]["raw"].startswith("0,")


@pytest.fixture
def reduce(knudsen, write):
    def reduce(*more, leak_volume="5 mL"):
        write("t,p\n0,0.001\n900,0.002\n", "background.csv")
        rows = "".join(f"{3 * n},{10 + 10.2 * n}\n" for n in range(6))
        write(f"Time (min),McLeod (mTorr)\n{rows}", "rise.csv")
        tables = ["--table", "background=background.csv", "--table", "rise=rise.csv"]
        columns = ["--column", "rise.t=Time", "--column", "rise.p=2"]
        settings = ["volume=1.5 L", f"leak_volume={leak_volume}", "temperature=23 °C"]
        done = knudsen(
            "run", ID, *tables, *columns, *(w for s in settings for w in ("--set", s)), *more, "--json"
        )
        return json.loads(done.stdout)

    return reduce


@pytest.mark.parametrize(("leak_volume", "counted"), [(5, 0), (15, 15)])
def test_files_reduce_to_the_figure_of_clause_6_3_with_its_one_percent_rule(reduce, leak_volume, counted):
    results = reduce(leak_volume=f"{leak_volume} mL")["results"]
    assert results["by_the_standard"]["value"] == approx((0.0102 - 0.0002) * (1.5 + counted / 1000) / 180)
    assert results["leak_rate"]["value"] == approx(0.01 * (1.5 + leak_volume / 1000) / 180)


def test_the_lag_of_note_2(reduce):
    lag = reduce()["results"]["gauge_lag"]["value"]
    assert (round(lag, 1), round(100 * lag / 180, 2)) == (2.8, 1.55)


def test_a_reduction_has_the_gauges_errors_only_from_a_station(reduce):
    assert any("No error of gauge" in warning for warning in reduce()["warnings"])
    found = reduce("--station", "rate-of-rise-manual")
    assert found["results"]["leak_rate"]["budget"][0]["name"] in ("gauge gain", "gauge noise")
    assert (found["simulated"], found["data"]["rise"]["rows"]) == (False, 6)


def test_a_reduction_names_all_that_it_lacks(knudsen, write):
    write("t,p\n0,1\n1,2\n", "rise.csv")
    said = knudsen("run", ID, "--table", "rise=rise.csv").stderr
    assert all(lack in said for lack in ("--table background=", "temperature=", "'volume=", "leak_volume="))
