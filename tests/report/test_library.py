"""The library's certificates, against the sample reports of NIST SP 250-38 and SP 250-34."""

import re


def test_the_leak_of_appendix_e(run, write, words):
    """Its equation gives 5.5136e-12 mol/s at 23 °C. From that and B come its A and the ends of its table."""
    days = write(
        "upper (mol/s),lower (mol/s)\n" + "5.50e-12,5.46e-12\n5.5272e-12,5.5672e-12\n" * 3, "days.csv"
    )
    inputs = {
        "temperature_coefficient": "3012.46 K",
        "reservoir_volume": "150 cm3",
        "reservoir_pressure": "73 kPa",
    }
    text = words(run("leak-certificate", tables={"daily": days}, inputs=inputs).folder)
    assert re.search(r"Constant A 4\.870\d × 10⁻¹⁰ mol/\(s K\) Constant B 3012.46 K", text)
    table = text.partition("Annex")[2]
    assert "Flow 10⁻¹² mol/s U % Throughput 10⁻⁸ scc/s" in table
    for degrees, printed in {0: ["2.16", "4.84"], 23: ["5.51", "12.4"], 50: ["14.1", "31.5"]}.items():
        row = re.search(rf" {degrees} (\d+\.\d+) [\d.]+ ([\d.]+) ", table)
        assert [f"{float(cell):.3g}" for cell in row.groups()] == printed
    assert "left out here" not in text


def test_the_rotor_of_appendix_b(run, words):
    text = words(run("gauge-spinning-rotor", simulate=True).folder, "--detail=position=2")
    for expected in ["coefficient in N₂", "4.5 mm", "7.78 g/cm³", "28.01", "Standard deviation", "Figure 1."]:
        assert expected in text
    assert not re.search("left out here|Figure 2", text)
