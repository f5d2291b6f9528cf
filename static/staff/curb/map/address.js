/** The page's state, which lives in its address so that it can be shared, and the calls that depend on it. */

const WRITE_DELAY_MS = 150; // Safari refuses a hundred changes of the address in a few seconds

export const settings = JSON.parse(document.getElementById("map-settings").textContent);
export const state = {
  ...Object.fromEntries(new URLSearchParams(window.location.search)),
  ...settings.state,
};
const turns = new Map();
let timer;

const query = (values) =>
  String(new URLSearchParams(Object.entries(values).filter(([, value]) => (value ?? "") !== ""))).replaceAll(
    "%2C",
    ",",
  );

export function remember(changes) {
  Object.assign(state, changes);
  clearTimeout(timer);
  timer = setTimeout(() => window.history.replaceState(null, "", pageUrl()), WRITE_DELAY_MS);
}

export const pageUrl = () => `?${query(state)}`;

export const urlOf = (name, values) =>
  `${settings.urls[name]}?${query({ day: state.date ? "" : state.day, date: state.date, ...values })}`;

/** The answer, or null if a later call of this name has overtaken it. A failure says why, in words for the page. */
export async function latest(name, url, read = (response) => response.json()) {
  turns.get(name)?.abort();
  const turn = turns.set(name, new AbortController()).get(name);
  let reason = settings.words.failed;
  try {
    const response = await fetch(url, turn);
    if (response.redirected) return window.location.reload(); // signed out
    if (response.ok) return await read(response);
    if (response.headers.get("Content-Type").startsWith("text/plain")) reason = await response.text();
  } catch {
    if (turn.signal.aborted) return null;
  }
  throw new Error(reason);
}

/** The numbers in a list with commas; none if it holds anything else. */
export function numbers(text) {
  const found = (text || "none").split(",").map(Number);
  return found.every(Number.isFinite) ? found : [];
}
