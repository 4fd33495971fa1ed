import html
import re
from pathlib import Path

import pytest

LABORATORY = """
    format: 1
    name: Example Laboratory
    address: 1 Example Street
    country: DE
    statements: A standing statement.
"""

DETAILS = {
    "item": "Example leak",
    "serial": "0042",
    "customer": "Example Customer",
    "customer_address": "2 Sample Road",
    "issued": "2900-01-01",
    "authorised_by": "The head",
}

LINE = """
    inputs:
      gain: {value: 1, standard: 1 %}
      limit: {default: 3 Pa/s}
    choices: {gas: [helium, argon]}
    tables:
      rise:
        columns: {t: s, p: Pa}
        rows: [[0, 1], [1, 3], [2, 5], [3, 7]]
    results:
      rate: {formula: gain * 2 Pa / 1 s, unit: Pa/s, k: 2}
      points:
        columns:
          time: {formula: rise.t, unit: s}
          pressure: {formula: gain * rise.p, unit: mbar, k: 2}
"""


@pytest.fixture
def laboratory(write):
    return write(LABORATORY, "laboratory.yaml")


@pytest.fixture
def complete(laboratory):
    """The options that leave nothing unstated."""
    return ["--laboratory", laboratory, *(f"--detail={name}={text}" for name, text in DETAILS.items())]


@pytest.fixture
def line(write):
    """Write a calculation whose rate is (2.000 ± 0.040) Pa/s. Its section starts on line 20."""

    def line(certificate=""):
        section = "    certificate:\n" + re.sub("(?m)^(?=.)", "      ", certificate) if certificate else ""
        return write(LINE + section)

    return line


@pytest.fixture
def words(knudsen):
    """The text of a run's certificate as a browser shows it, on one line."""

    def words(folder, *options, status=0):
        done = knudsen("report", folder, "--html", "page.html", *options)
        assert done.exit_code == status, done.output
        page = Path("page.html").read_text("utf-8").partition("<body>")[2]
        page = re.sub(r'<span class="hidden">.*?</span>|</?(i|b|span|code)\b[^>]*>', "", page)
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    return words
