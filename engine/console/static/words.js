// How numbers, times and states are written.

import { badge } from "./elements.js";

export function duration(seconds) {
  let left = Math.round(seconds);
  const parts = [];
  for (const [word, size] of [["d", 86400], ["h", 3600], ["min", 60], ["s", 1]]) {
    const count = Math.floor(left / size);
    left -= count * size;
    if (count || parts.length) parts.push(count ? `${count} ${word}` : "");
  }
  return parts.slice(0, 2).join(" ").trim() || "0 s";
}

export function number(value) {
  const short = Number(value.toPrecision(6));
  const plain = short === 0 || (Math.abs(short) >= 1e-3 && Math.abs(short) < 1e6);
  return (plain ? String(short) : short.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

export const quantity = ({ value, unit }) => (unit === "1" ? number(value) : `${number(value)} ${unit}`);

/** In this computer's time zone, with the year first. */
export const moment = (utc) =>
  new Date(utc).toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" });

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const STATES = {
  running: ["live", "▶"],
  waiting: ["attention", "!", "Waiting for you"],
  pausing: ["attention", "‖", "Pausing before the next step"],
  paused: ["attention", "‖"],
  held: ["attention", "▲", "Held by an interlock"],
  restarting: ["attention", "↻"],
  "making the bench safe": ["attention", "▼"],
  finishing: ["live", "▶"],
  completed: ["good", "✓"],
  interrupted: ["bad", "▲"],
  aborted: ["bad", "■"],
};

export function stateBadge(run) {
  const state = run.waiting ? "waiting" : run.activity || run.status;
  const [tone, sign, text] = STATES[state] ?? ["bad", "✕"];
  return badge(tone, sign, text ?? capital(state));
}

export const simulatedBadge = () => badge("simulated", "◇", "Simulated");

export const approvalBadge = (approved) =>
  approved ? badge("good", "✓", "Approved") : badge("plain", "○", "Not approved");

export const marks = (run) => [run.simulated && simulatedBadge(), approvalBadge(run.approved)];
