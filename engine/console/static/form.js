// The form that starts a run. The console judges each value, by the rules of the run itself.

import { card, field, fill, html, notice } from "./elements.js";
import { path, post, worded } from "./server.js";
import { capital } from "./words.js";

const DETAILS = ["item", "serial", "customer", "operator"];
const SPEEDS = [
  [1, "Real time"],
  [10, "10 times"],
  [60, "A minute each second"],
  [600, "10 minutes each second"],
  [3600, "An hour each second"],
  ["", "As fast as possible"],
];
const OTHERWISE = { asked: "Asked for when the run starts, if left empty.", refused: "Must be given." };

const group = (legend, ...fields) =>
  fields.flat().length > 0 && html("fieldset", {}, html("legend", {}, legend), html("div", {}, fields));

const select = (options, chosen) =>
  html(
    "select",
    {},
    options.map(([value, text]) =>
      html("option", { value: String(value), selected: String(value) === chosen }, text)
    ),
  );

export const given = (controls) =>
  Object.fromEntries(
    Object.entries(controls).map(([name, { value }]) => [name, value.trim()])
      .filter(([, text]) => text),
  );

const each = (named, make) =>
  Object.fromEntries(Object.entries(named).map(([name, value]) => [name, make(name, value)]));

/** The fields for a simulated run's pace, and what they say. */
export function paceFields() {
  const speed = select(SPEEDS, localStorage.speed ?? "600");
  const prompts = select(
    [["simulated", "The simulated operator"], ["operator", "I do"]],
    localStorage.prompts,
  );
  return {
    fields: [field("Speed", speed), field("Who answers prompts", prompts)],
    read() {
      Object.assign(localStorage, { speed: speed.value, prompts: prompts.value });
      return { speed: Number(speed.value) || null, prompts: prompts.value };
    },
  };
}

function inputField(procedure, name, input) {
  const remark = html("small", { "aria-live": "polite" });
  const control = html("input", {
    placeholder: input.default ?? (input.unit === "1" ? "a number" : `… ${input.unit}`),
    required: input.otherwise === "refused",
    autocomplete: "off",
    spellcheck: "false",
  });
  const idle = [input.about?.replace(/\.?$/, "."), OTHERWISE[input.otherwise]].filter(Boolean).join(" ");
  let timer;

  function say(verdict) {
    remark.className = verdict ? (verdict.ok ? "good" : "bad") : "";
    remark.textContent = verdict ? `${verdict.ok ? "✓" : "✕"} ${verdict.text}` : idle;
    control.ariaInvalid = verdict?.ok === false;
  }

  async function check() {
    const text = control.value;
    const verdict = text.trim() && await post(path`page/procedures/${procedure}/typed`, { name, text })
      .catch((error) => ({ ok: false, text: error.message }));
    if (text === control.value) say(verdict || null);
  }

  control.addEventListener("input", () => {
    clearTimeout(timer);
    say(null); // a verdict on what stood here before must not stay beside something else
    timer = setTimeout(check, 300);
  });
  say(null);
  const label = [name, input.otherwise === "station" && html("small", {}, " from the station")];
  return { element: field(label, control, remark), control, say, open: !input.default };
}

function tableFields(name, table) {
  const file = html("input", { type: "file", required: table.required });
  const columns = each(table.columns, (column) => html("input", { placeholder: column }));
  const units = each(table.columns, () => html("input", { placeholder: "as the file says" }));
  const wanted = Object.entries(table.columns).map(([column, unit]) => `${column} (${unit})`).join(", ");
  const remark = [table.about, `Columns: ${wanted}.`, !table.required && "It replaces the procedure’s rows."];
  return {
    element: html(
      "div",
      { class: "whole" },
      field(name, file, html("small", {}, remark.filter(Boolean).join(" "))),
      html(
        "details",
        {},
        html("summary", {}, "The file has other headings, or names no units"),
        html(
          "div",
          {},
          Object.keys(columns).map((
            column,
          ) => [field(`Heading of ${column}`, columns[column]), field(`Unit of ${column}`, units[column])]),
        ),
      ),
    ),
    async read() {
      const [chosen] = file.files;
      if (!chosen) return [];
      return [[name, {
        name: chosen.name,
        base64: await base64(chosen),
        columns: given(columns),
        units: given(units),
      }]];
    },
  };
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });

export function startForm(form, rehearsed) {
  const inputs = each(form.inputs, (name, input) => inputField(form.procedure, name, input));
  const choices = each(
    form.choices,
    (_, words) => select(words.map((word, index) => [index ? word : "", word])),
  );
  const tables = Object.entries(form.tables).map(([name, table]) => tableFields(name, table));
  const details = Object.fromEntries(DETAILS.map((name) => [name, html("input", { maxlength: 200 })]));
  details.operator.value = sessionStorage.operator ?? "";
  const reason = html("input", { required: true });
  const pace = rehearsed && paceFields();
  const refused = html("div", { role: "alert" });
  const label = rehearsed ? "Start the simulated run" : "Start the run";
  const button = html("button", { type: "button", class: "primary", onclick: start }, label);

  async function start() {
    if (button.ariaDisabled || !element.reportValidity()) return;
    Object.assign(button, { ariaDisabled: "true", textContent: "Starting…" });
    fill(refused);
    sessionStorage.operator = details.operator.value;
    try {
      const { run } = await post("api/v1/runs", {
        procedure: form.procedure,
        inputs: given({ ...each(inputs, (_, input) => input.control), ...choices }),
        tables: Object.fromEntries((await Promise.all(tables.map((table) => table.read()))).flat()),
        details: given(details),
        ...(form.overdue.length ? { allow_overdue: reason.value } : {}),
        ...(pace ? pace.read() : {}),
      });
      location.hash = path`#/runs/${run}`;
    } catch (error) {
      Object.assign(button, { ariaDisabled: null, textContent: label });
      blame(error);
    }
  }

  function blame(error) {
    if (!error.mistakes) {
      return fill(refused, notice("bad", error.message, "Look under Runs before you start again."));
    }
    const mistakes = error.mistakes.map((one) => ({
      ...one,
      place: one.place.replace(/^--(set|table) /, ""),
    }));
    for (const { place, message } of mistakes.filter(({ place }) => Object.hasOwn(inputs, place))) {
      inputs[place].say({ ok: false, text: message });
      inputs[place].control.closest("details")?.setAttribute("open", "");
    }
    fill(refused, notice("bad", "The run was not started.", mistakes.map(worded)));
    element.querySelector("[aria-invalid=true]")?.focus();
  }

  const fields = (open) => Object.values(inputs).filter((one) => one.open === open).map((one) => one.element);
  const preset = fields(false);
  // Enter in a field does not start a run, since a start moves valves.
  const element = html(
    "form",
    { onsubmit: (event) => event.preventDefault() },
    group("What is calibrated", DETAILS.map((name) => field(capital(name), details[name]))),
    group(
      "Inputs",
      fields(true),
      Object.entries(choices).map(([name, control]) => field(name, control)),
      tables.map((table) => table.element),
    ),
    preset.length > 0 &&
      html(
        "details",
        {},
        html("summary", {}, `Inputs that have a value already (${preset.length})`),
        html("div", {}, preset),
      ),
    pace && group("Simulation", pace.fields),
    form.overdue.length > 0 && [
      notice("attention", "A calibration is overdue.", form.overdue.map(capital)),
      field("Reason for starting all the same, which is recorded", reason),
    ],
    refused,
    button,
  );
  return card("start", "New run", null, element);
}
