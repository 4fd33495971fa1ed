// Scales and their ticks. A scale takes a value to a fraction of its axis.

import { duration, number } from "./words.js";

const multiples = (step, low, high) => {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, index) => (first + index) * step,
  );
};

/** Whether readings span so many decades that a linear axis would hide the low ones. */
export function wantsLogarithm(values) {
  const positive = values.filter((value) => value > 0);
  return positive.length > 0.9 * values.length && Math.max(...positive) > 100 * Math.min(...positive);
}

export function linear(values) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low <= 1e-9 * Math.abs(high)) {
    const room = Math.abs(high) * 0.005 || 1;
    [low, high] = [low - room, high + room];
  }
  const decade = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = decade * [1, 2, 5, 10].find((size) => size * decade >= (high - low) / 4.001);
  [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
  const largest = Math.max(-low, high);
  const power = largest < 1e-2 || largest >= 1e6 ? Math.floor(Math.log10(largest) + 1e-9) : 0;
  const decimals = Math.max(0, power - Math.floor(Math.log10(step) + 1e-9));
  const label = (value) =>
    value
      ? `${(value / 10 ** power).toFixed(decimals)}${power ? `e${power}` : ""}`.replaceAll("-", "−")
      : "0";
  return {
    at: (value) => (value - low) / (high - low),
    ticks: multiples(step, low, high).map((value) => [value, label(value)]),
  };
}

/** A reading of zero or less has no place on it, and is put on its floor. */
export function logarithmic(values) {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const bottom = Math.floor(Math.min(...powers));
  const step = Math.ceil(Math.max(Math.ceil(Math.max(...powers)) - bottom, 1) / 5);
  const top = bottom + step * Math.max(Math.ceil((Math.max(...powers) - bottom) / step), 1);
  return {
    at: (value) => (value > 0 ? (Math.log10(value) - bottom) / (top - bottom) : 0),
    ticks: multiples(step, 0, top - bottom).map((rise) => 10 ** (bottom + rise)).map((
      value,
    ) => [value, number(value)]),
  };
}

const TIME_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

export function timeline(from, to, most) {
  const least = (to - from) / most;
  const step = TIME_STEPS.find((size) => size >= least) ?? Math.ceil(least / 86400) * 86400;
  const label = (t) => {
    const [hours, minutes] = [Math.floor(t / 3600), Math.round((t % 3600) / 60)];
    if (step < 60 && hours) return `${hours}:${[Math.floor(t / 60) % 60, t % 60].map(twoDigits).join(":")}`;
    return hours && step < 86400 ? `${hours} h${minutes ? ` ${minutes}` : ""}` : duration(t);
  };
  return { at: (t) => (t - from) / (to - from), ticks: multiples(step, from, to).map((t) => [t, label(t)]) };
}

const twoDigits = (count) => String(count).padStart(2, "0");
