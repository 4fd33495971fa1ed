// The plumbing, with the state of each part in both its shape and a word.

import { card, html, redraw, svg } from "./elements.js";
import { duration, quantity } from "./words.js";

const HEADING = 44;
const FITTING = 42;
const BOWTIE = "M-13-9v18l26-18v18z";
const CIRCLE = "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0";
const SYMBOLS = {
  gauge: `${CIRCLE}M-4 4l9-9m-4 0h4v4`,
  pump: `${CIRCLE}M-7-7l16 4M-7 7l16-4`,
  leak: "M-10-6h12l8 6-8 6h-12zM-6 0h1m3 0h1m3 0h1",
  tag: "M-9 0h17m-5-5l5 5-5 5",
  piston: "M10-7h-19v14h19M-2-7v14M-2 0h13",
  conductance: "M-11-10q11 11 22 0M-11 10q11-11 22 0",
  adjustable: "M-11-10q11 11 22 0M-11 10q11-11 22 0M-8 11l16-22m-5 1l5-1v5",
};
const CAPTIONS = { supply: "gas supply", vent: "air", tag: "drawn elsewhere" };

/** Text of more than `room` letters is set narrow. It is never cut, which could cost it its unit. */
const text = (kind, x, y, words, room) =>
  svg("text", {
    class: kind,
    x,
    y,
    textLength: words.length > room && room * 7,
    lengthAdjust: "spacingAndGlyphs",
  }, words);

function valve(state) {
  const known = ["open", "closed", "changing"].includes(state) ? state : "unknown";
  return svg(
    "g",
    { class: `valve ${known}` },
    svg("path", { class: "body", d: BOWTIE }),
    known === "open" && svg("path", { class: "through", d: "M-13 0h26" }),
    known === "closed" && svg("path", { class: "stop", d: "M0-11v22" }),
  );
}

export class Plumbing {
  constructor({ drawing, roles }) {
    Object.assign(this, { drawing, roles, figure: html("div", { class: "wide" }), panel: html("ul") });
    const parts = [...drawing.pipes, ...drawing.boxes, ...drawing.boxes.flatMap((box) => box.fittings)];
    const drawn = new Set(parts.flatMap((part) => part.roles));
    this.others = Object.keys(roles).filter((role) => !drawn.has(role));
    this.remark = html("small");
    const fold = html("button", {
      type: "button",
      class: "quiet",
      onclick: () => {
        this.figure.hidden = !this.figure.hidden;
        fold.textContent = this.figure.hidden ? "Show the drawing" : "Hide the drawing";
      },
    }, "Hide the drawing");
    const tools = html("div", {}, this.remark, drawing.boxes.length > 0 && fold);
    this.element = card("plumbing", "Bench", tools, this.figure, this.panel);
    this.show(null, {});
  }

  show(run, tasks) {
    Object.assign(this, { run, tasks, outputs: run?.outputs ?? {}, readings: run?.readings ?? {} });
    this.remark.textContent = run && run.status !== "running"
      ? "As last recorded; it may have changed since"
      : "";
    const ages = Object.keys(this.readings).map((role) => this.age(role));
    const state = [Boolean(run), this.outputs, this.readings, tasks, ages];
    redraw(this.figure, state, () => this.drawing.boxes.length > 0 && this.diagram());
    redraw(this.panel, state, () => run && this.others.map((role) => this.tile(role)));
  }

  /** A gauge is read only when a step calls for it, so a reading that is not new says how old it is. */
  age(role) {
    const seconds = this.run.status === "running" ? this.run.elapsed - this.readings[role].t : 0;
    return seconds < 60 ? "" : `${duration(seconds).split(" ", 2).join(" ")} ago`;
  }

  /** What the operator calls a part, if that is short enough for the drawing. */
  called(part, role = part.roles[0]) {
    const label = this.roles[role]?.label.replace(/ \(.*\)$/, "");
    return label?.length <= 20 ? label : role ?? part.name;
  }

  state(role) {
    return this.outputs[role] ?? (this.readings[role] && quantity(this.readings[role]));
  }

  /** All that the journal says of a part. */
  says(part) {
    const latest = Object.keys(part.tasks ?? {}).filter((task) => task in this.tasks)
      .sort((a, b) => this.tasks[b] - this.tasks[a])[0];
    return [...part.roles.map((role) => this.state(role)), part.tasks?.[latest]].filter(Boolean).join(" · ");
  }

  diagram() {
    const { width, height, pipes, boxes } = this.drawing;
    const figure = svg(
      "svg",
      { viewBox: `-2 -6 ${width + 4} ${height + 12}`, role: "group" },
      pipes.map((pipe) => this.pipe(pipe)),
      boxes.map((box) => this.box(box)),
    );
    Object.assign(figure.style, { maxWidth: `${width * 1.1}px`, minWidth: `${width * 0.66}px` });
    return figure;
  }

  pipe(pipe) {
    let state = this.says(pipe);
    if (pipe.way && state && state !== "changing") state = state === pipe.way ? "open" : "closed";
    const isValve = pipe.kind === "valve";
    const half = (pipe.width + pipe.height) / 2;
    const words = [pipe.way, isValve && this.run ? state || "not known" : state].filter(Boolean).join(": ");
    const upright = pipe.height > 0;
    const [side, x, above, below] = upright ? ["", 18, words ? -2 : 4, 12] : ["middle", 0, -16, 24];
    return svg(
      "g",
      {
        class: `pipe ${state === "removed" ? "removed" : ""}`,
        "data-part": pipe.name,
        transform: `translate(${pipe.x + pipe.width / 2} ${pipe.y + pipe.height / 2})`,
      },
      svg(
        "g",
        { transform: upright && "rotate(90)" },
        svg("path", { class: "line", d: isValve ? `M${-half} 0H-13M13 0H${half}` : `M${-half} 0H${half}` }),
        isValve ? valve(state) : svg("path", { class: "symbol", d: SYMBOLS[pipe.kind] }),
      ),
      text(`name ${side}`, x, above, this.called(pipe), 16),
      text(`state ${side} ${["open", "closed"].includes(state) ? state : ""}`, x, below, words, 16),
    );
  }

  box(box) {
    const caption = this.says(box) || CAPTIONS[box.kind];
    return svg(
      "g",
      { class: `box ${box.kind}`, transform: `translate(${box.x} ${box.y})` },
      svg("rect", { width: box.width, height: box.height, rx: box.kind === "volume" ? 12 : 3 }),
      text("title", 12, caption ? 19 : 26, box.name, 18),
      caption && text("name", 12, 35, caption, 20),
      box.fittings.map((part, index) => this.fitting(part, HEADING + (index + 0.35) * FITTING)),
    );
  }

  fitting(part, y) {
    const read = part.roles.find((role) => this.readings[role]);
    const old = read && this.age(read);
    const value = read ? quantity(this.readings[read]) : this.says(part);
    const remark = read && [...part.roles.map((role) => this.outputs[role]), old].filter(Boolean).join(" · ");
    const lines = [["name", this.called(part, read)], ["value", value], ["remark", remark]]
      .filter(([, words]) => words);
    return svg(
      "g",
      {
        class: `fitting ${value === "removed" ? "removed" : ""} ${old ? "old" : ""}`,
        "data-part": part.name,
        transform: `translate(21 ${y})`,
      },
      svg("path", { class: "symbol", d: SYMBOLS[part.kind] }),
      lines.map(([kind, words], index) => text(kind, 17, 4 + 14 * index - 7 * (lines.length - 1), words, 17)),
    );
  }

  tile(role) {
    const state = this.state(role);
    const isValve = ["open", "closed"].includes(state);
    return html(
      "li",
      { "data-part": role },
      isValve && svg("svg", { viewBox: "-15 -13 30 26", "aria-hidden": "true" }, valve(state)),
      html(
        "div",
        {},
        html(
          "small",
          {},
          [this.roles[role].label, this.readings[role] && this.age(role)].filter(Boolean).join(", "),
        ),
        html("b", {}, state ?? (this.roles[role].reads ? "not read yet" : "not known")),
      ),
    );
  }
}
