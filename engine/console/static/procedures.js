// Choosing a procedure, and what it will do.

import { html, notice } from "./elements.js";
import { startForm } from "./form.js";
import { Plumbing } from "./plumbing.js";
import { get, path, worded } from "./server.js";
import { Steps } from "./steps.js";
import { approvalBadge, simulatedBadge } from "./words.js";

// What the console last said of each procedure, so that the shelf stays in order while it is asked again.
const verdicts = new Map();

export async function showProcedures(name, about, signal) {
  const { procedures } = await get("api/v1/procedures");
  const links = procedures.map((each) =>
    html(
      "a",
      { href: path`#/procedures/${each.procedure}`, "aria-current": each.procedure === name && "true" },
      html("span", {}, each.title),
      html("small", {}, `${each.procedure} ${each.version ?? ""}`),
    )
  );
  const unusable = html(
    "details",
    { hidden: true },
    html("summary", {}, "Those that cannot run here"),
    html("div"),
  );
  const shelf = html(
    "nav",
    { class: `shelf ${name ? "" : "spread"}`, "aria-label": "Procedures" },
    html("div", {}, links),
    unusable,
  );

  function sort(index) {
    const [form, link] = [verdicts.get(procedures[index].procedure), links[index]];
    if (!form) return;
    link.lastChild.replaceChildren(link.lastChild.firstChild, form.approved ? approvalBadge(true) : "");
    if (form.mistakes.length) unusable.lastChild.append(link);
    else if (unusable.contains(link)) shelf.firstChild.append(link);
    unusable.hidden = !unusable.lastChild.hasChildNodes();
    unusable.open ||= unusable.querySelector("[aria-current]") || !shelf.firstChild.hasChildNodes();
  }

  async function examine() {
    for (const [index, { procedure }] of procedures.entries()) {
      if (signal.aborted) return;
      verdicts.set(procedure, await get(path`api/v1/procedures/${procedure}`));
      sort(index);
    }
  }

  // On benches of their own, all can run and none needs approval.
  if (about.station || !about.simulate) {
    procedures.forEach((_, index) => sort(index));
    examine().catch(() => {}); // the banner says so
  }
  if (!name) return [html("h1", {}, "Choose a procedure"), shelf];
  const article = await chosen(name, about);
  requestAnimationFrame(() => {
    shelf.scrollTop = (shelf.querySelector("[aria-current]")?.offsetTop ?? 0) - shelf.clientHeight / 2;
  });
  return html("div", { class: "choosing" }, shelf, article);
}

const signed = ({ approved, signers, reason }) =>
  approved
    ? `Signed by ${signers.map(({ name, role, date }) => `${name} as ${role} on ${date}`).join(", and ")}.`
    : `Not approved: ${reason}.`;

async function chosen(name, about) {
  const [form, setting] = await Promise.all([
    get(path`api/v1/procedures/${name}`),
    get(path`page/procedures/${name}/setting`),
  ]);
  const facts = [
    form.version && `Version ${form.version}`,
    form.station && `station ${form.station}`,
    setting.expected && `expected to take ${setting.expected}`,
  ];
  const usable = !form.mistakes.length;
  return html(
    "article",
    {},
    html(
      "header",
      { class: "heading" },
      html("h1", { tabindex: -1, "data-first": true }, form.title),
      html("span", { class: "badges" }, form.simulated && simulatedBadge(), approvalBadge(form.approved)),
    ),
    html("p", { class: "facts" }, facts.filter(Boolean).join(" · ")),
    form.about && html("p", { class: "prose" }, form.about),
    form.source && html("p", { class: "facts" }, `Follows ${form.source}`),
    form.approval && html("p", { class: "facts" }, signed(form.approval)),
    !usable && notice("bad", "This procedure cannot run here.", form.mistakes.map(worded)),
    html(
      "div",
      { class: "columns" },
      usable && startForm(form, about.simulate && form.simulated),
      setting.steps?.length > 0 && new Steps(setting.steps).element,
    ),
    usable && setting.drawing?.boxes.length > 0 && new Plumbing(setting).element,
  );
}
