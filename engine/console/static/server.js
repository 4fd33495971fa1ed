// Speaks to the console. Addresses are relative, so each carries the token that the page's own does.

export class Refusal extends Error {
  constructor(mistakes) {
    super(mistakes.map(worded).join("\n"));
    this.mistakes = mistakes;
  }
}

export const worded = ({ place, message }) => (place ? `${place}: ${message}` : message);

/** A template tag that makes each value one part of a path. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

async function exchange(address, options) {
  let response, answer;
  try {
    response = await fetch(address, { ...options, signal: AbortSignal.timeout(options ? 120_000 : 30_000) });
    answer = await response.json();
  } catch {
    response = null;
  }
  const lost = !response || response.status === 403;
  document.getElementById("lost").hidden = !lost;
  document.body.classList.toggle("lost", lost);
  if (lost) throw new Error("The console did not answer.");
  if (!response.ok) throw new Refusal(answer.mistakes);
  return answer;
}

export const get = (address) => exchange(address);

export const post = (address, message) =>
  exchange(address, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(message),
  });

/** Call `look` again and again until `signal` ends it. It gives the milliseconds to wait, if it likes. */
export function keepLooking(signal, look, failed = () => {}) {
  let wake = () => {};
  let hurried = false;
  (async () => {
    while (!signal.aborted) {
      hurried = false;
      const pause = await look().catch((error) => void failed(error));
      if (hurried) continue;
      await new Promise((resolve) => setTimeout(wake = resolve, pause ?? 1500));
    }
  })();
  return () => {
    hurried = true;
    wake();
  };
}
