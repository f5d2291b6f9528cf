/** The current trip, kept in step with the server. Screens listen for "change". */
import { Refused, asDriver, signedUp } from "./api.js";
import { brief, note } from "./messages.js";
import { withRoutes } from "./navigation/unchanged.js";
import * as outbox from "./outbox.js";
import * as store from "./store.js";

const RETRY_S = 4;
const FRESH_FIX_MS = 10000;
// The server allows 15 minutes.
const UNDO_MS = 600000;
const DRIVING = ["WAIT", "READY", "ASSIGNED"];

export const events = new EventTarget();
let fix = null;
let sentFix = null;
let callEveryS = (request) => request.poll_after_s;
let timer;
let syncing = false;
let again = false;

/** Null, or the `request`, the `place` it goes to, and its `mode`: located, simulated or blind. */
export function current() {
  const trip = store.load("trip");
  const request = trip && outbox.foresee(trip.request);
  return request && [...DRIVING, "PARKED"].includes(request.state) ? { ...trip, request } : null;
}

export const isDriving = (trip) => DRIVING.includes(trip?.request.state);
export const isParked = (trip) => trip?.request.state === "PARKED";

export async function start(place, { lat, lon, heading, accuracy_m }, wishes, mode) {
  await outbox.flush(settled);
  const ends = { position: { lat, lon }, destination: { lat: place.lat, lon: place.lon } };
  let request;
  try {
    request = await signedUp("POST", "requests/", { ...ends, heading, accuracy_m, ...wishes });
  } catch (error) {
    if (error.code !== "live_request_exists") throw error;
    request = await asDriver("GET", `requests/${error.answer.request}/`);
    place = { ...request.area, name: gettext("Your earlier destination") };
    brief(gettext("You already had a trip. Here it is."));
  }
  store.save("trip", { request, place, mode });
  store.save("undo", null);
  if (mode === "blind" && isDriving({ request })) outbox.add(request.id, "assign-now", {}, Date.now());
  changed();
  sync();
}

/** The same drive with other wishes. With no network, the present one goes on. */
export async function restart(...trip) {
  await asDriver("POST", `requests/${current().request.id}/cancel/`);
  await start(...trip);
}

/**
 * Takes effect on the screen at once, and reaches the server when it can. `at` is when it happened, and
 * `noticed` says that the phone found it out by itself.
 */
export function report(name, body = {}, at = Date.now(), noticed = false) {
  const trip = current();
  if (!trip) return;
  if (name === "hand-off") fix = null;
  if (["parked", "left"].includes(name)) store.save("undo", { name, noticed, at: Date.now(), trip });
  // A driver who moves the pin or stays longer has surely parked.
  else if (undoable()) store.save("undo", { ...undoable(), confirmed: true });
  if (name === "left") store.save("car", null);
  outbox.add(trip.request.id, name, body, at);
  changed();
  sync();
}

/** Null, or the last report of parking or leaving, with the `trip` as it was before. */
export function undoable() {
  const last = store.load("undo");
  if (last && Date.now() - last.at > UNDO_MS) store.save("undo", null);
  return store.load("undo");
}

export function undo() {
  const last = undoable();
  if (last) {
    store.save("undo", null);
    store.save("trip", store.load("trip") ?? last.trip);
    outbox.add(last.trip.request.id, "undo", {}, Date.now(), last.trip.request);
  }
  changed();
  sync();
}

/** `pace` gives the seconds between calls about a request. */
export function moved(latest, pace) {
  [fix, callEveryS] = [latest, pace];
}

export async function sync() {
  clearTimeout(timer);
  again = syncing;
  if (syncing) return;
  syncing = true;
  let waitS = RETRY_S;
  try {
    await outbox.flush(settled);
    await refresh();
    note("network");
    const trip = current();
    waitS = !trip ? Infinity : isDriving(trip) ? callEveryS(trip.request) : trip.request.poll_after_s;
  } catch (error) {
    if (error instanceof Refused) refused(error);
    else note("network", `${error.message} ${meanwhile()}`);
  }
  syncing = false;
  if (again || waitS < Infinity) timer = setTimeout(sync, again ? 0 : waitS * 1000);
}

function meanwhile() {
  if (outbox.pending().length) return gettext("Your reports are kept, and sent as soon as possible.");
  return isDriving(current()) ? gettext("Guidance goes on.") : "";
}

async function refresh() {
  const trip = current();
  if (!trip) return;
  const path = `requests/${trip.request.id}/`;
  const news = fix && fix !== sentFix && Date.now() - fix.at < FRESH_FIX_MS && !document.hidden;
  if (!news || !isDriving(trip)) return keep(await asDriver("GET", path));
  const sending = fix;
  const { lat, lon, heading, accuracy_m } = sending;
  try {
    const held = store.load("trip").request;
    const body = { lat, lon, heading, accuracy_m, route_key: held.route_key };
    keep(withRoutes(await asDriver("POST", `${path}position/`, body), held));
    sentFix = sending;
  } catch (error) {
    if (error.status !== 409) throw error;
    keep(await asDriver("GET", path));
  }
}

function settled(request, refusal) {
  if (request) keep(request);
  else refused(refusal);
}

function keep(request) {
  const trip = store.load("trip");
  if (trip?.request.id !== request.id) return;
  store.save("trip", { ...trip, request });
  if (request.state === "EXPIRED" && !outbox.pending().length) brief(request.notice.message);
  if (!current() && !outbox.pending().length) store.save("trip", null);
  changed();
}

function refused(error) {
  const gone = [401, 404].includes(error.status);
  if (gone) for (const name of ["trip", "undo"]) store.save(name, null);
  brief(gone ? gettext("This trip is no longer known. Please start a new one.") : error.message);
  changed();
}

const changed = () => events.dispatchEvent(new Event("change"));

window.addEventListener("online", sync);
window.addEventListener("storage", changed);
document.addEventListener("visibilitychange", () => document.hidden || sync());
