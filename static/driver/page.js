/** The page's settings and elements. */
export const element = (id) => document.getElementById(id);
export const config = JSON.parse(element("config").textContent);

/** Leaves an unchanged text alone, so that screen readers do not repeat it. */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function onTap(id, action) {
  element(id).addEventListener("click", action);
}

const STEADY_MS = 600;
let steadyTimer;

/** Call when other buttons appear. They are dead for a moment, so a double tap cannot hit one of them. */
export function steady() {
  const enable = (on) =>
    document.querySelectorAll("#drive .actions, #stay .actions").forEach((row) => (row.inert = !on));
  enable(false);
  clearTimeout(steadyTimer);
  steadyTimer = setTimeout(() => enable(true), STEADY_MS);
}

export function showScreen(id) {
  if (!element(id).hidden) return;
  steady();
  for (const screen of document.querySelectorAll("#sheet section")) screen.hidden = screen.id !== id;
  element(id).querySelector("h2[tabindex]")?.focus({ preventScroll: true });
}
