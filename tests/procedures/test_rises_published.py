"""Published figures out of the shipped procedures' own formulas, and the table of them in docs/library.md."""

import statistics
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from knudsen import engine
from knudsen.engine.language.files import library_names

PAGE = (Path(__file__).parents[2] / "docs" / "library.md").read_text("utf-8")
DENSITY = engine.load("parts/nitrogen-density")

# Šetina and Erjavec, Table 2: the rate in Pa/s with the extension, and the leak's temperature in °C.
TABLE_2 = [(2.5071e-6, 22.98), (2.5068e-6, 22.99), (2.5083e-6, 22.99), (2.5102e-6, 23.00), (2.5113e-6, 23.02)]


def documented(figure):
    """The computed value in the page's row for a figure."""
    [row] = [line for line in PAGE.splitlines() if f"| {figure} |" in line]
    return row.split("|")[4].strip()


@pytest.fixture
def reduce(run, write):
    def reduce(name, inputs, **tables):
        files = {
            table: write("".join(",".join(map(str, row)) + "\n" for row in rows), f"{table}.csv")
            for table, rows in tables.items()
        }
        record = run(name, inputs=inputs, tables=files)
        assert (record.status, record.reason) == ("completed", "")
        return record

    return reduce


@pytest.fixture
def nitrogen(run):
    return lambda p, t: run(DENSITY, inputs={"pressure": f"{p} Pa", "temperature": f"{t} K"}).results


def test_setinas_table_2(reduce):
    heading = ("rate (Pa/s)", "T (°C)", "T_gas (°C)")
    equation_5 = [(1.0886e-7 * t + 3.2384e-7, t, 23) for t in (22.3, 22.7, 23.1, 23.5)]
    record = reduce(
        "volume-pressure-rise",
        {"added_volume": "0.8873 L"},
        alone=[heading, *equation_5],
        enlarged=[heading, *((*row, 23) for row in TABLE_2)],
    )
    volumes = [row["paper_volumes"].value for row in record.tables["paper_volumes"]]
    mean = record.results["by_the_paper"]
    found = {
        "Table 2, volumes": ", ".join(f"{each:.3f}" for each in volumes),
        "their mean": f"{mean.value:.3f}",
        "their deviation": f"{statistics.stdev(volumes):.3f}",
        "uncertainty of the mean": f"{mean.u:.4f}",
    }
    assert list(found.values()) == ["6.988, 6.957, 6.994, 7.017, 6.996", "6.990", "0.022", "0.0097"]
    assert {figure: documented(figure) for figure in found} == {key: f"{x} L" for key, x in found.items()}
    assert statistics.pstdev(volumes) == approx(0.019, abs=0.0005)  # as printed


def test_cenams_compressibility_is_coolprops(nitrogen):
    worst = max(
        abs(nitrogen(101325, t)["z"].value - PropsSI("Z", "T", t, "P", 101325, "N2"))
        for t in (273, 285, 296.15, 310, 320)
    )
    assert worst < 1e-6
    assert documented("equation 8, z at 1 atm") == "within 1e-6 of CoolProp, 273 K to 320 K"


def test_cenams_standard_density_is_not_that_of_its_equations(nitrogen):
    density = nitrogen(101325, 273.15)["density"].value
    assert f"{density:.5f} kg/m³" == "1.25039 kg/m³" == documented("equation 4, standard density")
    assert engine.load("hole-pvtt").file.inputs["standard_density"].default.si == round(density, 5)


def test_cenams_equations_3_and_9(reduce):
    rates = [0.0200, 0.0201, 0.0199, 0.0202, 0.0200, 0.0201]
    results = reduce(
        "leak-constant-volume",
        {"volume": "0.5 L", "temperature_coefficient": "0 %/K"},
        rises=[("rate (Pa/s)", "T (K)", "T_leak (K)"), *((rate, 295, 295) for rate in rates)],
        plugged=[("rate (Pa/s)", "T (K)"), (0.0006, 295), (0.0005, 295)],
    ).results
    printed = 0.5e-3 / (8.31451 * 295) * (0.02005 - 0.00055)
    assert results["as_measured"].value / printed - 1 == approx(6e-6, abs=5e-7)  # the older gas constant
    assert results["molar_flow"].value / results["as_measured"].value == approx(1)


def test_cenams_equation_6(reduce):
    heading = ("rho1 (kg/m3)", "rho2 (kg/m3)", "rho_ambient (kg/m3)", "time (s)", "inlet (kPa)", "T (°C)")
    inputs = {"volume": "3.75 L", "dead_volume": "0 cm3", "inlet_pressure": "300 kPa"}
    results = reduce(
        "hole-pvtt",
        inputs | {"standard_density": "1.25046 kg/m3"},
        collected=[heading, *[(0.01, 1.01, 1.15, 10800, 300, 23)] * 2],
    ).results
    assert results["flow"].value == approx(3750 * (1.01 - 0.01) / 180 / 1.25046)


def test_the_lag_in_avs_note_2(reduce):
    lag = reduce(
        "leak-rate-of-rise",
        {"volume": "1.5 L", "leak_volume": "5 mL", "temperature": "23 °C"},
        background=[("t (s)", "p (Torr)"), (0, 0.001), (900, 0.002)],
        rise=[("t (s)", "p (Torr)"), *((180 * n, 0.01 * n) for n in range(6))],
    ).results["gauge_lag"]
    found = f"{100 * lag.value / 180:.2f} % ({lag.value:.1f} s)"
    assert found == "1.55 % (2.8 s)" == documented("note 2, lag in the first 3 min")


def test_the_page_lists_the_whole_library():
    assert [name for name in library_names() if f"| `{name}` |" not in PAGE] == []
