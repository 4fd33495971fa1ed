"""Procedure files at and past the stated limits, each run with 1.5 GB and 120 s of processor time."""

import os
import subprocess
import sys
import time

import pytest

resource = pytest.importorskip("resource")

HEADING = "format: 1\nid: large\nversion: 1.0.0\ntitle: Large\n"


def lines(form, count):
    return "".join(form.format(n=n, next=n + 1) for n in range(count))


def rows(count):
    table = "tables:\n  a:\n    columns: {t: s, p: Pa}\n    rows:\n" + lines("    - [{n}, {next}]\n", count)
    return table + "formulas:\n  b: slope(a.t, a.p)\nresults: {b: Pa/s}\n"


FILES = {
    "45,000 rows": (rows(45_000), 0),
    "4,999 formulas in a chain": (
        "inputs: {f0: 1}\nformulas:\n" + lines("  f{next}: f{n} + 1\n", 4999) + "results: {f4999: 1}\n",
        0,
    ),
    "60,000 steps": ("steps:\n" + lines("- note: n{n}\n", 60_000), 0),
    "4,000 values": ("steps:\n" + lines("- {{if: 1 > 0, then: [read: {{v{n}: 1}}]}}\n", 4000), 0),
    "2,000 circles": ("formulas:\n" + lines("  f{n}: f{n}\n", 2000), 2),
    "4,000 unknown names": ("formulas:\n" + lines("  f{n}: g{n}\n", 4000), 2),
    "90,000 unknown keys": (lines("k{n}: 1\n", 90_000), 2),
    "a billion aliases": ("a0: &a0 [x]\n" + lines("a{next}: &a{next} [" + "*a{n}, " * 10 + "]\n", 9), 2),
    "900,000 brackets": ("a: " + "[" * 900_000, 2),
    "one long word": ("inputs: {x: " + "1" * 900_000 + "}\n", 2),
    "one long line of blanks": ("a:" + " " * 900_000 + "b\n", 2),
}


def run(folder, text):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

    (folder / "large.yaml").write_text(HEADING + text)
    command, start = [sys.executable, "-m", "knudsen.engine", "run", "large.yaml"], time.perf_counter()
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=folder, env=environment, preexec_fn=cap, capture_output=True, text=True
    )
    return done, time.perf_counter() - start


@pytest.mark.parametrize("name", FILES)
def test_a_large_file_is_run_or_refused_within_the_caps(tmp_path, name):
    text, status = FILES[name]
    done, seconds = run(tmp_path, text)
    print(f"{name}: {seconds:.1f} s")
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr[-500:]


def test_ten_times_the_rows_cost_about_ten_times_as_much(tmp_path):
    none, few, many = (min(run(tmp_path, rows(count))[1] for _ in range(2)) for count in (3, 4500, 45_000))
    print(f"{(many - none) / (few - none):.1f} times")
    assert many - none <= 15 * (few - none)
