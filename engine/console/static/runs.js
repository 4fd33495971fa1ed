// The list of runs.

import { card, html, redraw, table } from "./elements.js";
import { get, keepLooking, path } from "./server.js";
import { duration, marks, moment, stateBadge } from "./words.js";

const SHOWN = 200;

export async function showRuns(signal) {
  let runs = [];
  const list = html("div", { class: "wide" });
  const search = html("input", {
    type: "search",
    "aria-label": "Find a run",
    placeholder: "Find a serial, customer, date…",
    oninput: draw,
  });

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = runs.filter((run) => words.every((word) => searchable(run).includes(word)));
    redraw(list, [found.length, found.slice(0, SHOWN)], () => [
      found.length > 0 &&
      table(["Procedure", "Item", "Started", "Took", "State", "Marks"], found.slice(0, SHOWN).map(row)),
      !found.length &&
      html("p", { class: "empty" }, runs.length ? "No run matches." : "There is no run yet."),
      found.length > SHOWN &&
      html("p", { class: "empty" }, `Search to find the other ${found.length - SHOWN}.`),
    ]);
  }

  async function look() {
    ({ runs } = await get("api/v1/runs"));
    draw();
  }

  await look();
  keepLooking(signal, look);
  return card("runs", "Runs", search, list);
}

const searchable = (run) =>
  [run.run, run.procedure?.title, run.status, moment(run.started), ...Object.values(run.details)]
    .join(" ").toLowerCase();

function row(run) {
  const { item, serial, customer } = run.details;
  return [
    [
      html("a", { href: path`#/runs/${run.run}` }, run.procedure?.title ?? run.run),
      html("small", {}, run.run),
    ],
    [[item, serial].filter(Boolean).join(" · "), html("small", {}, customer)],
    html("time", {}, moment(run.started)),
    html("time", {}, run.ended && duration((new Date(run.ended) - new Date(run.started)) / 1000)),
    stateBadge(run),
    html("span", { class: "badges" }, marks(run)),
  ];
}
