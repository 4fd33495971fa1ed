// A chart for each role that has been read, all on the run's own clock.

import { linear, logarithmic, timeline, wantsLogarithm } from "./axes.js";
import { card, fill, html, redraw, svg } from "./elements.js";
import { duration, quantity } from "./words.js";

const SPANS = [["Whole run", Infinity], ["Last hour", 3600], ["Last 10 min", 600]];
const ORDER = ["pressure", "temperature", "other"];
const [HEIGHT, TOP, BOTTOM, LEFT, RIGHT] = [150, 8, 22, 62, 16];

class Chart {
  constructor(role, label, changed) {
    this.plot = html("div");
    this.readout = html("b");
    this.scale = html("button", {
      type: "button",
      class: "quiet",
      "aria-label": `Logarithmic axis for ${role}`,
      onclick: () => {
        this.chosen = this.scale.ariaPressed !== "true";
        changed();
      },
    }, "log");
    this.element = html(
      "figure",
      { "data-role": role },
      html("figcaption", {}, html("span", {}, label), this.readout, this.scale),
      this.plot,
    );
    this.element.addEventListener("pointermove", (event) => this.point(event.clientX));
    this.element.addEventListener("pointerleave", () => this.point(null));
  }

  show(trend, from, to, superseded) {
    this.trend = trend;
    this.points = trend.points.filter(([t]) => t >= from);
    const values = this.points.map(([, value]) => value);
    this.scale.hidden = trend.kind === "temperature" || !values.some((value) => value > 0);
    const log = !this.scale.hidden && (this.chosen ?? wantsLogarithm(values));
    this.scale.ariaPressed = log;
    const width = this.plot.clientWidth || 400;
    redraw(
      this.plot,
      [width, from, to, log, values.length, trend.points.at(-1), superseded.length],
      () =>
        values.length
          ? this.drawn(
            width,
            timeline(from, to, width / 72),
            (log ? logarithmic : linear)(values),
            log,
            superseded,
          )
          : html("p", { class: "empty" }, "Not read in this time."),
    );
    this.point(this.pointer);
  }

  drawn(width, time, scale, log, superseded) {
    const floor = HEIGHT - BOTTOM;
    const x = (this.x = (t) => LEFT + Math.max(time.at(t), 0) * (width - LEFT - RIGHT));
    const y = (this.y = (value) => floor - scale.at(value) * (floor - TOP));
    const at = ([t, value]) => `${x(t).toFixed(1)} ${y(value).toFixed(1)}`;
    // Readings far apart are joined only faintly: nobody knows what happened between them.
    const near = (point, index) => index > 0 && x(point[0]) - x(this.points[index - 1][0]) < 24;
    const path = (kind, points, piece) => svg("path", { class: kind, d: points.map(piece).join("") || null });
    this.cursor = svg("circle", { class: "cursor", r: 5 });
    return svg(
      "svg",
      { width, height: HEIGHT, role: "img", "aria-label": `${this.trend.role} against time` },
      superseded.filter(([, end]) => time.at(end) > 0).map(([start, end]) =>
        svg("rect", {
          class: "superseded",
          x: x(start),
          y: TOP,
          width: x(end) - x(start),
          height: floor - TOP,
        })
      ),
      scale.ticks.map(([value, label]) => [
        svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${width - RIGHT}` }),
        svg("text", { class: "end", x: LEFT - 7, y: y(value) + 4 }, label),
      ]),
      time.ticks.map(([t, label]) => [
        svg("path", { class: "grid", d: `M${x(t)} ${floor}v4` }),
        svg("text", { class: "middle", x: x(t), y: HEIGHT - 4 }, label),
      ]),
      path("faint", this.points, (point, index) => `${index && !near(point, index) ? "L" : "M"}${at(point)}`),
      path("trace", this.points, (point, index) => `${near(point, index) ? "L" : "M"}${at(point)}`),
      path(
        "dots",
        this.points.length < 150 ? this.points : this.points.slice(-1),
        (point) => `M${at(point)}h0`,
      ),
      log &&
        path("below", this.points.filter(([, value]) => value <= 0), (point) => `M${at(point)}m-4 0h8l-4 6z`),
      this.cursor,
    );
  }

  /** Show the reading nearest the pointer, or else the latest. */
  point(clientX) {
    this.pointer = clientX;
    const pointing = clientX != null && this.points.length > 0;
    const distance = ([t]) => Math.abs(this.x(t) + this.plot.getBoundingClientRect().left - clientX);
    const [t, value] = pointing
      ? this.points.reduce((best, point) => (distance(point) < distance(best) ? point : best))
      : this.trend.points.at(-1);
    const text = quantity({ value, unit: this.trend.unit });
    redraw(
      this.readout,
      [text, pointing && t],
      () => [pointing && html("small", {}, `at ${duration(t)} `), text],
    );
    this.cursor?.setAttribute(
      "transform",
      pointing ? `translate(${this.x(t)} ${this.y(value)})` : "scale(0)",
    );
  }
}

export class Trends {
  constructor(roles) {
    Object.assign(this, { roles, span: Infinity, charts: new Map(), grid: html("div"), key: html("small") });
    this.buttons = SPANS.map(([label, span]) =>
      html("button", {
        type: "button",
        class: "quiet",
        onclick: () => {
          this.span = span;
          this.draw();
        },
      }, label)
    );
    this.element = card(
      "trends",
      "Trends",
      html("div", { class: "buttons" }, this.buttons),
      this.grid,
      this.key,
    );
    new ResizeObserver(() => requestAnimationFrame(() => this.history && this.draw())).observe(this.grid);
  }

  show(history, now) {
    Object.assign(this, { history, now });
    this.draw();
  }

  draw() {
    const { superseded } = this.history;
    const trends = this.history.trends.filter(({ points }) => points.length > 1)
      .sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
    this.buttons.forEach((button, index) => (button.ariaPressed = SPANS[index][1] === this.span));
    fill(
      this.key,
      superseded.length > 0 && "Shaded: readings of a stage that was started again. They do not count.",
    );
    for (const { role } of trends.filter(({ role }) => !this.charts.has(role))) {
      this.charts.set(role, new Chart(role, this.roles[role]?.label ?? role, () => this.draw()));
    }
    redraw(
      this.grid,
      trends.map(({ role }) => role),
      () =>
        trends.length
          ? trends.map(({ role }) => this.charts.get(role).element)
          : html("p", { class: "empty" }, "A trend appears once something has been read twice."),
    );
    const to = Math.max(Math.ceil(this.now), ...trends.map(({ points }) => points.at(-1)[0]), 10);
    const first = Math.min(to - 10, ...trends.map(({ points }) => points[0][0]));
    const from = Math.max(to - this.span, first - (to - first) / 20, 0);
    for (const trend of trends) this.charts.get(trend.role).show(trend, from, to, superseded);
  }
}
