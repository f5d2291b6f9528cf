/** The phone's position. Listeners get "fix" events, and read `latest`. */
import { bearing, distance } from "../geometry.js";

const OPTIONS = { enableHighAccuracy: true, maximumAge: 2000 };
const FIRST_FIX_MS = 15000;

export const events = new EventTarget();
export let latest = null;
/** Null, or why there is no position: insecure, denied or unavailable. */
export let problem = null;
let watch = null;

export function announce(fix) {
  // Many phones give no heading. Standing still, none gives a true one.
  const stepped = latest && distance(latest, fix) > Math.max(5, fix.accuracy_m / 2);
  latest = { ...fix, heading: fix.heading ?? (stepped ? bearing(latest, fix) : (latest?.heading ?? null)) };
  problem = null;
  events.dispatchEvent(new Event("fix"));
}

function received({ coords }) {
  const heading = Number.isFinite(coords.heading) && coords.speed > 1 ? coords.heading : null;
  announce({
    at: Date.now(),
    lat: coords.latitude,
    lon: coords.longitude,
    accuracy_m: coords.accuracy,
    speed_mps: coords.speed,
    heading,
  });
}

function failed(error) {
  problem = !window.isSecureContext ? "insecure" : error?.code === 1 ? "denied" : "unavailable";
  events.dispatchEvent(new Event("fix"));
}

/** Resolves to a fix, or to null with `problem` set. This is what makes the browser ask for permission. */
export function once() {
  return new Promise((resolve) => {
    const refused = (error) => resolve(failed(error) ?? null);
    if (!window.isSecureContext || !navigator.geolocation) return refused();
    navigator.geolocation.getCurrentPosition((position) => resolve(received(position) ?? latest), refused, {
      ...OPTIONS,
      timeout: FIRST_FIX_MS,
    });
  });
}

export function follow(wanted) {
  if (wanted === (watch !== null) || !navigator.geolocation) return;
  if (wanted) watch = navigator.geolocation.watchPosition(received, failed, OPTIONS);
  else watch = navigator.geolocation.clearWatch(watch) ?? null;
}

export function forget() {
  latest = null;
}
