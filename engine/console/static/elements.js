// Builds elements. Text only ever becomes a text node, so nothing that a user wrote can act as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const drawnFrom = new WeakMap();

/** Fill an element afresh only if `state` has changed, which spares focus, selection and scrolling. */
export function redraw(element, state, children) {
  const key = JSON.stringify(state);
  if (drawnFrom.has(element) && drawnFrom.get(element) === key) return false;
  drawnFrom.set(element, key);
  fill(element, children());
  return true;
}

export const card = (kind, title, tools, ...children) =>
  html(
    "section",
    { class: `card ${kind}`, "aria-label": title },
    html("header", {}, html("h2", {}, title), tools),
    children,
  );

export const table = (headings, rows) =>
  html(
    "table",
    {},
    html("thead", {}, html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)))),
    html("tbody", {}, rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell))))),
  );

export const badge = (tone, sign, text) =>
  html("span", { class: `badge ${tone}` }, html("span", { "aria-hidden": "true" }, sign), text);

export const notice = (tone, title, ...lines) =>
  html(
    "div",
    { class: `notice ${tone}` },
    html("strong", {}, title),
    lines.flat().filter(Boolean).map((line) => html("p", {}, line)),
  );

/** A label and its control, with room below for a remark. */
export function field(label, control, remark = html("small")) {
  const id = `field-${crypto.randomUUID()}`;
  control.id = id;
  remark.id = `${id}-remark`;
  control.setAttribute("aria-describedby", remark.id);
  return html("div", { class: "field" }, html("label", { for: id }, label), control, remark);
}

/** Ask before something is done that cannot be taken back. */
export function agreed(title, verb, ...body) {
  return new Promise((resolve) => {
    const dialog = html(
      "dialog",
      { "aria-label": title },
      html("h2", {}, title),
      body,
      html(
        "div",
        { class: "buttons" },
        html("button", { type: "button", autofocus: true, onclick: () => dialog.close() }, "Go back"),
        html("button", { type: "button", class: "primary", onclick: () => dialog.close("yes") }, verb),
      ),
    );
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}
