// What a run came to. The console has rounded every figure.

import { card, html, notice, table } from "./elements.js";
import { path } from "./server.js";

const shares = (budget) =>
  html(
    "ul",
    { class: "shares" },
    budget.map(([name, share]) =>
      html(
        "li",
        {},
        html("meter", { value: share, "aria-hidden": "true" }),
        html("span", {}, `${Math.round(100 * share)} %`),
        html("span", {}, name),
      )
    ),
  );

function values(results) {
  let before;
  const rows = Object.entries(results).map(([name, result]) => {
    const budget = JSON.stringify(result.budget.map(([source, share]) => [source, share.toFixed(6)]));
    const same = budget === before && result.budget.length > 0;
    before = budget;
    return [
      [name, html("small", {}, result.about)],
      [
        html("b", { class: "figure" }, result.value),
        " ",
        html("span", { class: "figure" }, result.unit),
        html("small", {}, result.coverage),
      ],
      same ? html("small", {}, "As above") : shares(result.budget),
    ];
  });
  return rows.length > 0 && table(["Result", "Value ± U", "Largest shares of the variance"], rows);
}

function rowsOf(name, rows, count) {
  const headings = Object.entries(rows[0] ?? {}).map(([key, { unit }]) => (unit ? `${key} (${unit})` : key));
  const cells = (row) => Object.values(row).map(({ value }) => html("span", { class: "figure" }, value));
  return [
    html("h3", {}, `${name} (± U)`, count > rows.length && `: the first ${rows.length} of ${count} rows`),
    table(headings, rows.map(cells)),
  ];
}

export function results(run, rounded) {
  const { record } = run;
  if (!Object.keys({ ...rounded.results, ...rounded.tables }).length) {
    return record.warnings.length > 0 && notice("attention", "Warnings", record.warnings);
  }
  const link = (format, kind, label) =>
    html("a", {
      class: `button ${kind}`,
      target: "_blank",
      href: path`api/v1/runs/${run.run}/certificate.${format}`,
    }, label);
  const links = run.status === "completed" &&
    html(
      "div",
      { class: "buttons" },
      link("html", "", "Certificate"),
      link("pdf", "primary", "Certificate as PDF"),
    );
  return card(
    "results",
    "Results",
    links,
    run.simulated && notice("simulated", "These figures come from a model, and calibrate nothing."),
    record.warnings.length > 0 && notice("attention", "Warnings", record.warnings),
    html(
      "div",
      { class: "wide" },
      values(rounded.results),
      Object.entries(rounded.tables).map(([name, rows]) => rowsOf(name, rows, record.tables[name].length)),
    ),
  );
}
