/** Keeps the screen on while driving, where the browser allows it. */
let wanted = false;
let lock = null;

export function keepAwake(on) {
  if (on === wanted) return;
  wanted = on;
  apply();
}

async function apply() {
  try {
    await (await lock)?.release();
    lock = wanted && !document.hidden ? navigator.wakeLock?.request("screen") : null;
    await lock;
  } catch {
    lock = null; // refused, as on a low battery
  }
}

// The browser lets go of the lock whenever the page is hidden.
document.addEventListener("visibilitychange", apply);
