// One run, live or past.

import { agreed, card, field, fill, html, notice, redraw } from "./elements.js";
import { given, paceFields } from "./form.js";
import { Plumbing } from "./plumbing.js";
import { Prompt } from "./prompt.js";
import { results } from "./results.js";
import { get, keepLooking, path, post, Refusal } from "./server.js";
import { Steps } from "./steps.js";
import { Trends } from "./trends.js";
import { capital, duration, marks, moment, stateBadge } from "./words.js";

const RESUMABLE = ["interrupted", "aborted", "failed"];
const ENDINGS = {
  interrupted: "This run was cut off. The bench may not be safe: its valves are as they were left.",
  aborted: "This run was aborted.",
  failed: "This run failed.",
  rejected: "The results failed the procedure’s checks. They must not be reported.",
  refused: "This run was refused, and nothing was moved.",
};
const LEADS = {
  paused: "Paused, with the valves as they are, after this step",
  "making the bench safe": "Safe state",
};

export async function showRun(name, signal) {
  // A run whose stored procedure cannot be read must still be seen, and stopped.
  const setting = await get(path`page/runs/${name}/setting`).catch((error) => {
    if (error instanceof Refusal) return { trouble: error.message };
    throw error;
  });
  const view = new RunView(name, setting);
  await view.look();
  view.hurry = keepLooking(signal, () => view.look(), (error) => view.lose(error));
  return view.element;
}

class RunView {
  constructor(name, setting) {
    Object.assign(this, { name, setting });
    this.heading = html("div");
    this.state = html("span", { role: "status" });
    this.buttons = html("div", { class: "buttons" });
    this.refused = html("div", { role: "alert" });
    this.damage = html("div", { role: "alert" });
    this.ending = html("div", { class: "stack" });
    this.present = html("div", { class: "present" });
    this.log = html("ol", { tabindex: 0, "aria-label": "Events, the latest first" });
    this.prompt = new Prompt(() => this.hurry());
    this.steps = setting.steps?.length > 0 && new Steps(setting.steps);
    this.plumbing = setting.drawing && new Plumbing(setting);
    this.trends = setting.drawing && new Trends(setting.roles);
    this.element = html(
      "article",
      { class: "run" },
      html("header", { class: "heading" }, this.heading, this.state, this.buttons),
      setting.trouble && notice("bad", "The run’s own files cannot be read.", setting.trouble),
      this.damage,
      this.refused,
      html(
        "div",
        { class: "columns" },
        html(
          "div",
          { class: "stack" },
          this.present,
          this.prompt.element,
          this.ending,
          this.plumbing?.element,
          this.trends?.element,
        ),
        html("div", { class: "stack aside" }, this.steps?.element, card("log", "Log", null, this.log)),
      ),
    );
  }

  async look() {
    const run = await get(path`api/v1/runs/${this.name}`);
    const version = `${run.lines} ${run.status}`;
    if (version !== this.version) this.history = await get(path`page/runs/${this.name}/history`);
    this.version = version;
    fill(this.damage);
    this.show(run, this.history);
    return run.status === "running" ? 400 : 3000;
  }

  lose(error) {
    if (error instanceof Refusal) {
      fill(this.damage, notice("bad", "This page is out of date.", error.message));
    }
  }

  show(run, history) {
    const goingOn = run.status === "running";
    redraw(this.heading, run.run, () => heading(run));
    redraw(this.state, [run.status, run.activity, run.waiting], () => stateBadge(run));
    this.offer(run);
    fill(this.present, goingOn && !run.waiting && present(run, this.setting));
    this.prompt.show(run);
    const cause = run.activity === "held" && history.events.findLast(({ trouble }) => trouble)?.text;
    redraw(
      this.ending,
      [run.status, run.ended, goingOn || run.lines, Boolean(history.rounded), cause],
      () => [
        cause &&
        notice("attention", cause, "The bench was made safe. The stage starts again when this clears."),
        ENDINGS[run.status] &&
        notice(
          "bad",
          ENDINGS[run.status],
          run.reason.split("\n"),
          RESUMABLE.includes(run.status) && this.setting.foreign,
        ),
        run.record && history.rounded && results(run, history.rounded),
      ],
    );
    const finished = ["completed", "rejected"].includes(run.status);
    if (this.steps) this.steps.show(history.begun, goingOn ? "present" : finished ? "done" : "stopped");
    this.plumbing?.show(run, history.tasks);
    this.trends?.show(history, run.elapsed);
    redraw(this.log, history.events, () => history.events.toReversed().map(event));
  }

  offer(run) {
    const paused = ["pausing", "paused"].includes(run.activity);
    const offered = [
      run.activity === "running" && "pause",
      paused && "continue",
      (paused || ["running", "held", "restarting"].includes(run.activity)) && "abort",
      RESUMABLE.includes(run.status) && !this.setting.foreign && "resume",
    ].filter(Boolean);
    const focused = this.buttons.contains(document.activeElement);
    const changed = redraw(this.buttons, offered, () =>
      offered.map((order) =>
        html(
          "button",
          {
            type: "button",
            onclick: () => this.order(order, run),
            class: { abort: "danger", resume: "primary", continue: "primary" }[order],
          },
          capital(order),
          ["abort", "resume"].includes(order) && "…",
        )
      ));
    if (changed && focused) this.buttons.firstChild?.focus();
  }

  async order(order, run) {
    const pace = order === "resume" && this.setting.rehearsed && paceFields();
    const reason = html("input");
    const say = (text) => html("p", {}, text);
    const questions = {
      abort: [
        "Abort this run?",
        "Abort the run",
        say("The bench is put in its safe state. Every reading is kept, and the run can be resumed."),
      ],
      resume: [
        "Resume this run?",
        "Resume the run",
        say(
          `Valves will move: ${run.station ?? "the bench"} is made safe, and set as the interrupted stage ` +
            "found it. That stage then starts again from its top.",
        ),
        pace ? pace.fields : field("If a calibration is overdue by now, the reason for going on", reason),
      ],
    };
    if (questions[order] && !(await agreed(...questions[order]))) return;
    try {
      await post(path`api/v1/runs/${this.name}/orders`, {
        order,
        ...(pace ? pace.read() : given({ allow_overdue: reason })),
      });
      fill(this.refused);
    } catch (error) {
      fill(this.refused, notice("bad", `The order to ${order} was not taken.`, error.message.split("\n")));
    }
    this.hurry();
  }
}

function heading(run) {
  const facts = [
    ...Object.entries(run.details).map(([name, text]) => `${capital(name)}: ${text}`),
    run.procedure && `${run.procedure.id} ${run.procedure.version}`,
    run.station && `station ${run.station}`,
    `started ${moment(run.started)}`,
  ];
  return [
    html("h1", {}, run.procedure?.title ?? run.run, " ", html("span", { class: "badges" }, marks(run))),
    html("p", { class: "facts", title: run.run }, facts.filter(Boolean).join(" · ")),
  ];
}

function present(run, setting) {
  const clock = (label, value, remark) =>
    html(
      "div",
      { class: "clock" },
      html("small", {}, label),
      html("b", {}, value),
      html("small", {}, remark),
    );
  const elsewhere = run.prompt &&
    (setting.rehearsed ? "The simulated operator is answering" : "To be answered where the run was started");
  return [
    html(
      "div",
      { class: "step" },
      html("small", {}, elsewhere || LEADS[run.activity] || (run.stage ? `Stage ${run.stage}` : "Now")),
      html("b", {}, run.prompt?.text ?? (run.step || capital(run.activity))),
    ),
    clock(
      run.step_left !== null && run.at_most ? "Step ends within" : "Left in this step",
      run.step_left === null ? "–" : duration(run.step_left),
    ),
    clock("Elapsed", duration(run.elapsed), setting.expected && `of ${setting.expected}`),
  ];
}

const event = ({ t, utc, text, trouble }) =>
  html(
    "li",
    { class: trouble && "bad" },
    html("time", { datetime: utc, title: moment(utc) }, duration(t)),
    html("span", {}, trouble && "▲ ", text),
  );
