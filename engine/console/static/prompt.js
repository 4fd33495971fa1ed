// What a run asks of the operator. An answer names the journal line that asked, and counts for no other.

import { fill, html } from "./elements.js";
import { path, post } from "./server.js";

// For so many milliseconds a new prompt takes no answer, so the second half of a double click does nothing.
const UNREAD = 700;

const tidied = (hint) => hint.replace(/^-?\d\S*/, (digits) => Number(Number(digits).toPrecision(10)));

export class Prompt {
  constructor(answered) {
    Object.assign(this, { answered, line: null, element: html("div", { "aria-live": "assertive" }) });
  }

  show(run) {
    const prompt = run.waiting ? run.prompt : null;
    if ((prompt?.line ?? null) === this.line) return;
    this.line = prompt?.line ?? null;
    fill(this.element, prompt && this.form(run, prompt));
  }

  form(run, { line, text, typed, complaint, hint }) {
    const securing = run.activity === "making the bench safe";
    const trouble = html("p", { class: "bad" }, complaint && `✕ ${complaint}`);
    const input = typed && html("input", { "aria-label": text, autocomplete: "off", required: true });
    const button = html("button", { class: "primary", disabled: true }, typed ? "Enter" : "Done");

    const send = async (answer) => {
      if (button.disabled) return;
      button.disabled = true;
      try {
        await post(path`api/v1/runs/${run.run}/answers`, { line, text: answer });
      } catch (error) {
        fill(trouble, `✕ ${error.message}`);
        button.disabled = false;
      }
      setTimeout(this.answered, 120);
    };

    const focus = (control) => document.activeElement.matches("body, main") && control.focus();
    if (input) requestAnimationFrame(() => focus(input));
    setTimeout(() => {
      button.disabled = false;
      focus(input || button);
    }, UNREAD);

    return html(
      "form",
      {
        class: "prompt",
        "data-line": line,
        "aria-label": "Prompt",
        onkeydown: (event) => event.repeat && event.key === "Enter" && event.preventDefault(),
        onsubmit: (event) => {
          event.preventDefault();
          send(input ? input.value : "");
        },
      },
      html(
        "div",
        {},
        html("small", {}, securing ? "To make the bench safe" : run.stage && `Stage ${run.stage}`),
        html("h2", {}, text),
        trouble,
        hint && html("p", {}, `The simulated bench says: ${tidied(hint)}`),
      ),
      input,
      button,
      securing && html("button", { type: "button", onclick: () => send("abort") }, "It cannot be done"),
    );
  }
}
