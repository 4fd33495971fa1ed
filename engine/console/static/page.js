// The frame of the page: which view is shown, the runs that are going on, and light or dark.

import { fill, html, notice, redraw } from "./elements.js";
import { showProcedures } from "./procedures.js";
import { showRun } from "./run.js";
import { showRuns } from "./runs.js";
import { get, keepLooking, path, Refusal } from "./server.js";
import { simulatedBadge, stateBadge } from "./words.js";

const main = document.querySelector("main");
let leaving = new AbortController();

async function navigate() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [, section, name] = location.hash.split("/");
  for (const link of document.querySelectorAll("#top nav a")) {
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  }
  try {
    const view = await viewOf(section, name && decodeURIComponent(name), signal);
    if (signal.aborted) return;
    fill(main, view);
    (main.querySelector("[data-first]") ?? main).focus({ preventScroll: true });
    scrollTo(0, 0);
  } catch (error) {
    if (signal.aborted) return;
    fill(main, notice("bad", "This cannot be shown.", error.message));
    if (!(error instanceof Refusal)) setTimeout(() => signal.aborted || navigate(), 2000);
  }
}

async function viewOf(section, name, signal) {
  if (section === "procedures") return showProcedures(name, await showStation(), signal);
  if (section === "runs") return name ? showRun(name, signal) : showRuns(signal);
  const [latest] = (await get("api/v1/runs")).runs;
  const urgent = ["running", "interrupted"].includes(latest?.status);
  location.replace(urgent ? path`#/runs/${latest.run}` : "#/procedures");
}

async function showStation() {
  const about = await get("page/about");
  const { station, simulate } = about;
  const name = station ? station.id : simulate ? "Each procedure’s own bench" : "No station";
  fill(
    document.getElementById("station"),
    html("span", { title: station?.title }, name),
    simulate && simulatedBadge(),
  );
  return about;
}

async function showGoingOn() {
  if (document.body.classList.contains("lost")) await showStation();
  const listed = (await get("api/v1/runs")).runs.filter((run) => run.status === "running");
  const runs = await Promise.all(listed.map(({ run }) => get(path`api/v1/runs/${run}`)));
  redraw(
    document.getElementById("going-on"),
    runs.map((run) => [run.run, run.activity, run.waiting]),
    () =>
      runs.map((run) =>
        html("a", { href: path`#/runs/${run.run}` }, stateBadge(run), html("span", {}, run.procedure?.id))
      ),
  );
  const waiting = runs.some((run) => run.waiting);
  document.title = `${waiting ? "(!) Waiting for you · " : runs.length ? "▶ Running · " : ""}Knudsen`;
}

function offerThemes() {
  const button = document.getElementById("theme");
  const choose = (theme) => {
    document.documentElement.dataset.theme = theme;
    button.textContent = theme === "dark" ? "Light" : "Dark";
  };
  choose(localStorage.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
  button.addEventListener("click", () => choose(localStorage.theme = button.textContent.toLowerCase()));
}

offerThemes();
addEventListener("hashchange", navigate);
navigate();
showStation().catch(() => {}); // the banner says so
keepLooking(new AbortController().signal, showGoingOn, () => (document.title = "No contact · Knudsen"));
