// The procedure's numbered instructions, opened out along the way to the step in hand.

import { card, html, redraw } from "./elements.js";

const SIGNS = { present: "▶", stopped: "■", around: "▷", done: "✓" };
const PASSES = 100; // the console remembers no more of one step

const everyStep = (steps) => steps.flatMap((step) => [step, ...everyStep(step.steps)]);

const brief = ({ kind, text }) => (kind === "call" && /“(.*)”/.exec(text)?.[1]) || text;

export class Steps {
  constructor(steps) {
    // A procedure that is called twice is spelled out only the first time.
    const spelled = everyStep(steps).filter((step) => step.kind === "call" && step.steps.length);
    this.called = new Map(spelled.map((step) => [step.text, step.steps]));
    Object.assign(this, {
      steps,
      toggled: {},
      list: html("ol", { tabindex: 0, "aria-label": "Instructions" }),
    });
    this.element = card("steps", "Steps", null, this.list);
    this.show({}, "done");
  }

  /** `begun` has the journal lines at which each step began. `latest` is the state of the last to begin. */
  show(begun, latest) {
    Object.assign(this, { begun, latest });
    const focused = this.list.contains(document.activeElement) && document.activeElement.dataset.key;
    redraw(this.list, [begun, latest, this.toggled], () => this.rows(this.steps, "", -1, latest !== "done"));
    if (focused) this.list.querySelector(`[data-key="${focused}"]`)?.focus({ preventScroll: true });
    const present = this.list.querySelector("[aria-current]");
    if (present && present.dataset.key !== this.followed) {
      requestAnimationFrame(() => (this.list.scrollTop = present.offsetTop - this.list.clientHeight / 2.5));
    }
    this.followed = present?.dataset.key;
  }

  line(step) {
    if (step.kind === "else") return Math.max(-1, ...step.steps.map((inner) => this.line(inner)));
    return this.begun[step.at]?.at(-1) ?? -1;
  }

  /** Only what began after the line `since` belongs to this pass. `inHand` says whether the run is here. */
  rows(steps, within, since, inHand) {
    const lines = steps.map((step) => this.line(step));
    const newest = Math.max(...lines) > since ? lines.indexOf(Math.max(...lines)) : -1;
    return steps.map((step, index) => {
      const key = `${within}.${index}`;
      const inner = (step.kind === "call" && this.called.get(step.text)) || step.steps;
      const begun = index <= newest && lines[index] > since;
      const from = begun ? this.begun[step.at]?.at(-1) ?? since : Infinity;
      const here = inHand && index === newest;
      const around = here && inner.some((each) => this.line(each) > from);
      const state = around ? "around" : here ? this.latest : begun ? "done" : null;
      const open = inner.length > 0 &&
        (this.toggled[key] ?? (around || (!within && !Object.keys(this.begun).length)));
      const toggle = () => {
        this.toggled[key] = !open;
        this.show(this.begun, this.latest);
      };
      return html(
        "li",
        {},
        html(
          inner.length ? "button" : "div",
          {
            class: `row ${step.kind === "stage" ? "stage" : ""}`,
            title: [step.text, ...step.remarks].join("\n"),
            "data-key": key,
            "data-state": state,
            "aria-current": here && !around && "step",
            ...(inner.length ? { "aria-expanded": String(open), onclick: toggle } : {}),
          },
          html("span", { class: "sign" }, SIGNS[state]),
          html("span", { class: "number" }, step.number),
          html("span", { class: "text" }, brief(step)),
          around && this.pass(step, from),
        ),
        open && html("ol", {}, this.rows(inner, key, from, here)),
      );
    });
  }

  pass(step, from) {
    if (!["repeat", "for_each"].includes(step.kind)) return null;
    const count = (this.begun[step.steps[0].at] ?? []).filter((line) => line > from).length;
    return html("small", {}, count < PASSES ? `pass ${count}` : `pass ${PASSES} or later`);
  }
}
