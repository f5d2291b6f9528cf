/** The current trip, kept in step with the server. Screens listen for "change". */
import { Refused, asDriver, signedUp } from "./api.js";
import { brief, note } from "./messages.js";
import * as outbox from "./outbox.js";
import * as store from "./store.js";

const RETRY_S = 4;
const FRESH_FIX_MS = 10000;
const DRIVING = ["WAIT", "READY", "ASSIGNED"];

export const events = new EventTarget();
let fix = null;
let sentFix = null;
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

export async function start(place, position, wishes, mode) {
  await outbox.flush(settled);
  let request;
  try {
    request = await signedUp("POST", "requests/", { position, destination: place, ...wishes });
  } catch (error) {
    if (error.code !== "live_request_exists") throw error;
    request = await asDriver("GET", `requests/${error.answer.request}/`);
    place = { ...request.area, name: gettext("Your earlier destination") };
    brief(gettext("You already had a trip. Here it is."));
  }
  store.save("trip", { request, place, mode });
  if (mode === "blind" && isDriving({ request })) outbox.add(request.id, "assign-now", {}, Date.now());
  changed();
  sync();
}

/** Takes effect on the screen at once, and reaches the server when it can. `at` is when it happened. */
export function report(name, body = {}, at = Date.now()) {
  const trip = current();
  if (!trip) return;
  if (name === "hand-off") fix = null;
  outbox.add(trip.request.id, name, body, at);
  changed();
  sync();
}

export function moved(latest) {
  fix = latest;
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
    waitS = Math.min(
      current()?.request.poll_after_s ?? Infinity,
      current()?.mode === "simulated" && isDriving(current()) ? 1 : Infinity,
    );
  } catch (error) {
    if (error instanceof Refused) refused(error);
    else
      note("network", `${error.message} ${gettext("Your reports are kept, and sent as soon as possible.")}`);
  }
  syncing = false;
  if (again || waitS < Infinity) timer = setTimeout(sync, again ? 0 : waitS * 1000);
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
    keep(await asDriver("POST", `${path}position/`, { lat, lon, heading, accuracy_m }));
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
  if (request.state === "EXPIRED" && !outbox.pending().length) {
    brief(request.notice.message);
    const car = trip.request.parked_position;
    if (car)
      store.save("recent", [{ ...car, name: gettext("Where you parked") }, ...store.load("recent", [])]);
  }
  if (!current() && !outbox.pending().length) store.save("trip", null);
  changed();
}

function refused(error) {
  const gone = [401, 404].includes(error.status);
  if (gone) store.save("trip", null);
  brief(gone ? gettext("This trip is no longer known. Please start a new one.") : error.message);
  changed();
}

const changed = () => events.dispatchEvent(new Event("change"));

window.addEventListener("online", sync);
window.addEventListener("storage", changed);
document.addEventListener("visibilitychange", () => document.hidden || sync());
