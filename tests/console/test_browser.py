"""The page in Chromium, against a console in a process of its own."""

import json
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
if not CHROMIUM:
    pytest.skip("the console's page is tested in chromium, which is not installed", allow_module_level=True)
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)

MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield (browser := driver.chromium.launch(executable_path=CHROMIUM))
        browser.close()


@pytest.fixture
def page(browser):
    """A script's error, or anything that the page's own policy blocks, fails the test."""
    context, errors = browser.new_context(), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: errors.append(error.error.stack))
    context.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    yield context.new_page()
    context.close()
    assert not errors


@pytest.fixture
def serve(tmp_path):
    started = []

    def serve(*options, port=0):
        command = [sys.executable, "-m", "knudsen.engine", "console", *options]
        command += ["--port", str(port), "--token-file", "token"]
        started.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        with started[-1].stdout as printed:
            return started[-1], printed.readline().strip()

    yield serve
    for process in started:
        process.kill()
        process.wait()


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_a_whole_calibration_outlives_its_console(page, serve, tmp_path, journal):
    console, address = serve("--simulate")
    listening = [each.laddr.ip for each in psutil.Process(console.pid).net_connections()]
    assert listening == ["127.0.0.1"]
    page.goto(address)
    page.get_by_role("link", name="leak-rate-of-rise").click()
    page.get_by_label("Customer").fill(MARKUP)
    volume = page.get_by_label("leak_volume")
    volume.fill("20 Torr")
    expect(volume).to_have_accessible_description(re.compile("a pressure .* where a volume"))
    volume.fill("0.02 L")
    expect(volume).to_have_accessible_description("✓ 20 mL")
    page.get_by_label("Speed").select_option(label="As fast as possible")
    page.get_by_label("Who answers prompts").select_option(label="I do")
    press(page, "Start")

    prompt, done = page.get_by_role("form", name="Prompt"), page.get_by_role("button", name="Done")
    for words in ("own volume", "metal plug"):
        expect(prompt).to_contain_text(words)
        expect(done).to_be_focused()
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
    expect(prompt).to_contain_text("Evacuate")
    expect(page.locator("[data-part=pump_valve] .state")).to_have_text("open")
    expect(page.locator("[aria-current=step]")).to_contain_text("Evacuate")

    console.kill()
    expect(page.get_by_text("No contact with the console")).to_be_visible()
    assert serve("--simulate", port=urlsplit(address).port)[1] == address
    expect(page.get_by_text("No contact with the console")).to_be_hidden()
    done.dblclick()
    expect(prompt).to_contain_text("fit the leak")
    expect(page.locator("[data-part=pump_valve] .state")).to_have_text("closed")
    expect(page.get_by_role("img", name="gauge against time")).to_be_visible()
    done.click()

    expect(page.get_by_role("status")).to_contain_text("Completed")
    (folder,) = (path.parent for path in tmp_path.glob("runs/*/results.json"))
    rate = json.loads((folder / "results.json").read_text())["results"]["leak_rate"]
    assert abs(rate["value"] - rate["truth"]) < rate["U"]
    assert [entry["kind"] for entry in journal(folder, "confirmation", "resume")] == ["confirmation"] * 4
    expect(page.get_by_role("region", name="Results")).to_contain_text(f"({rate['value'] * 1e5:.3f} ± ")
    for words in (MARKUP, "Simulated", "Not approved"):
        expect(page.locator(".heading")).to_contain_text(words)
    with page.expect_popup() as certificate:
        page.get_by_role("link", name="Certificate", exact=True).click()
    expect(certificate.value.locator("body")).to_contain_text(MARKUP)

    page.get_by_role("link", name="Runs", exact=True).click()
    expect(page.get_by_role("row").last).to_contain_text(MARKUP)
    page.get_by_label("Find a run").fill("nobody")
    expect(page.get_by_text("No run matches")).to_be_visible()


def test_a_run_that_was_cut_off_is_resumed_and_aborted(page, serve, by_hand):
    console, address = serve("--station", str(by_hand))
    page.goto(f"{address}#/procedures/look.yaml")
    press(page, "Start the run")
    press(page, "Done")
    expect(page.locator("[data-part=tap]")).to_have_text("the tapopen")
    (worker,) = psutil.Process(console.pid).children()
    worker.kill()
    expect(page.get_by_role("status")).to_contain_text("Interrupted")
    expect(page.get_by_text("The bench may not be safe")).to_be_visible()

    press(page, "Resume…")
    press(page, "Resume the run")
    press(page, "Done")
    page.get_by_label("Reading of dial").fill("3 hPa")
    press(page, "Enter")
    expect(page.locator("[data-part=dial]")).to_contain_text("300 Pa")
    expect(page.locator(".present")).to_contain_text("59 min")
    press(page, "Abort…")
    press(page, "Abort the run")
    expect(page.get_by_role("status")).to_contain_text("Aborted")


def test_axes_suit_their_readings(page, console):
    page.goto(str(console().base_url))

    def labels(values):
        script = """async (values) => {
            const { linear, logarithmic, wantsLogarithm } = await import("./axes.js");
            return (wantsLogarithm(values) ? logarithmic : linear)(values).ticks.map(([, label]) => label);
        }"""
        return " ".join(page.evaluate(script, values))

    assert labels([760, 2e-7]) == "1e−7 1e−5 0.001 0.1 10 1000"
    assert labels([23.012, 23.047]) == "23.01 23.02 23.03 23.04 23.05"
    assert labels([-5e-5, 0, 2.9e-4]) == "−1e−4 0 1e−4 2e−4 3e−4"
    assert labels([0, 0]) == "−1.0 −0.5 0 0.5 1.0"
