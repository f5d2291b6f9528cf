/**
 * Counts wait on the phone until the server has said that it has them. Each is an item of its own, so that two tabs
 * cannot overwrite each other's, and its key makes the server count it once.
 */
const PREFIX = "survey-count-";
const TIMEOUT_MS = 20_000;

export function read(name) {
  try {
    return JSON.parse(localStorage.getItem(name));
  } catch {
    return null;
  }
}

/** Returns whether the phone could store it. */
export function write(name, value) {
  try {
    localStorage.setItem(name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
export const keep = (count) => write(PREFIX + count.key, count);
export const discard = ({ key }) => localStorage.removeItem(PREFIX + key);

export const waiting = () =>
  Object.keys(localStorage)
    .filter((name) => name.startsWith(PREFIX))
    .map(read)
    .filter(Boolean)
    .sort((a, b) => a.at.localeCompare(b.at));

let turn = Promise.resolve();

/** Resolves to "done", "offline" or "signed-out". Rounds take turns, so a count never overtakes its correction. */
export function send(page) {
  const round = () => sendEach(page).catch(() => "offline");
  return (turn = turn.then(() => navigator.locks?.request("survey", round) ?? round()));
}

async function sendEach(page) {
  for (const count of waiting()) {
    const { key, face, at, occupied, region } = count;
    const response = await fetch(`${page}counts/${region}/`, {
      method: "POST",
      body: new URLSearchParams({ key, face, at, occupied }),
      // Signing in changes the token, so that in a kept page can be stale.
      headers: { "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "" },
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.type === "opaqueredirect" || response.status === 403) return "signed-out";
    const answer = await response.json().catch(() => ({}));
    if (read(PREFIX + key)?.occupied !== occupied) continue; // corrected or discarded meanwhile
    if (response.ok && answer.key === key) discard(count);
    else if (response.status >= 400 && response.status < 500)
      keep({ ...count, refusal: answer.detail ?? "" });
  }
  return "done";
}
