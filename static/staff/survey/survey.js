/** The surveyor's page: choose a block face, count it, and go on to the next. */
import { draw, metresTo, middle } from "./drawing.js";
import * as outbox from "./outbox.js";

// GPS is about 10 m off, so another face must be this much nearer before the page turns to it by itself.
const CLEARLY_NEARER_M = 25;
const FAR_M = 150;
const COUNTED_FOR_MS = 45 * 60_000;
const RETRY_MS = 20_000;
const NEIGHBOURS = 5;

const $ = (selector) => document.querySelector(selector);
const filled = (words, values) => words.replace(/\{(\w+)\}/g, (_, name) => values[name]);
const made = (name, properties) => Object.assign(document.createElement(name), properties);
const clock = (at) => new Date(at).toLocaleTimeString(document.documentElement.lang, { timeStyle: "short" });

const { page, region, regions } = document.body.dataset;
const query = new URLSearchParams(location.search);
const cars = $("#cars");
const kept = outbox.read("survey-area");

let area = regions.split(" ").includes(kept?.region) ? kept : null;
let recent = outbox.read("survey-recent") ?? []; // this phone's latest counts, the newest first
let face = null;
let position = null;
let byHand = query.has("face"); // GPS then leaves the choice alone
let correcting = false;
let loading = false;
let trouble = "";
let pointOf = null;

const isCounted = ({ id }) =>
  recent.some((count) => count.face === id && Date.now() - Date.parse(count.at) < COUNTED_FOR_MS);
const busy = () => correcting || cars.value !== "";

function byDistance(point) {
  const gaps = new Map(area.faces.map((each) => [each, metresTo(each.line, point)]));
  return [...area.faces].sort((a, b) => gaps.get(a) - gaps.get(b));
}

function nextFrom(point) {
  const faces = byDistance(point);
  return faces.find((each) => !isCounted(each)) ?? faces[0] ?? null;
}

function follow(atOnce) {
  if (!area?.faces.length || !position || byHand || busy()) return;
  const next = nextFrom(position);
  if (atOnce || !face || metresTo(face.line, position) > metresTo(next.line, position) + CLEARLY_NEARER_M)
    face = next;
}

function choose(chosen) {
  if (correcting) return;
  [face, byHand, trouble] = [chosen, true, ""];
  show();
  scrollTo(0, 0);
}

/** Fetches and keeps the faces around a place. Returns whether it could. */
async function load(place) {
  loading = true;
  try {
    const url = `${page}faces/?${new URLSearchParams({ region: area?.region ?? region, ...place })}`;
    const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(RETRY_MS) });
    if (response.type === "opaqueredirect") $("#sign-in").hidden = false;
    const answer = await response.json();
    trouble = answer.detail ?? "";
    if (!response.ok) return false;
    if (answer.region !== area?.region && !busy()) face = null;
    outbox.write("survey-area", (area = answer));
    return true;
  } catch {
    if (!area || place.street) trouble = $("#trouble").dataset.offline;
    return false;
  } finally {
    loading = false;
  }
}

/** Loads ahead of the surveyor, while the faces around them are still on the phone. */
async function keepUp() {
  if (loading || byHand || busy() || (area && !position)) return;
  if (area && metresTo([area.centre], position) < (area.reach_m ?? 4000) / 3) return;
  if (await load(position ? { lon: position[0], lat: position[1] } : {})) follow(!face);
  settle();
}

function settle() {
  face ??= area && nextFrom(area.centre);
  show();
}

async function send() {
  showWaiting();
  const outcome = await outbox.send(page);
  if (outcome !== "offline") $("#sign-in").hidden = outcome !== "signed-out";
  showWaiting();
}

function show() {
  const away = face && position ? Math.round(metresTo(face.line, position)) : 0;
  const { far, empty } = $("#trouble").dataset;
  const notice = trouble || (away > FAR_M ? filled(far, { metres: away }) : area && !face ? empty : "");
  Object.assign($("#trouble"), { textContent: notice, hidden: !notice });
  $("#count").hidden = !face;
  $("#nearby").hidden = !face || correcting;
  $("#nearest").hidden = !position;
  $("#last").hidden = !recent.length;
  if (recent.length) {
    const [{ at, occupied, name }, words, button] = [recent[0], $("#last span"), $("#last button")];
    words.textContent = filled(words.dataset.words, { time: clock(at), count: occupied, name });
    button.textContent = button.dataset[correcting ? "stop" : "start"];
  }
  if (!face) return;
  $("#name").textContent = face.name;
  $("#spaces").textContent = filled($("#spaces").dataset.words, { count: face.spaces });
  $("#save").textContent = $("#save").dataset[correcting ? "correcting" : "new"];
  if (!area) return;
  pointOf = draw($("#drawing"), area, face, position, isCounted);
  showNeighbours(position && away <= FAR_M ? position : middle(face.line));
}

function showNeighbours(point) {
  const list = $("#nearby ul");
  const others = (faces) => faces.filter(({ id }) => id !== face.id);
  const opposite = others(byDistance(middle(face.line))).slice(0, 1);
  const faces = [...new Set([...opposite, ...others(byDistance(point))])].slice(0, NEIGHBOURS);
  const names = faces.map((each) => (isCounted(each) ? `${each.name} (${list.dataset.counted})` : each.name));
  if (names.join("") === list.textContent) return; // a button that is replaced under a finger loses its tap
  list.replaceChildren(...faces.map((each, at) => item("", names[at], () => choose(each))));
}

function showWaiting() {
  const [counts, status, words] = [outbox.waiting(), $("#waiting"), $("#refused").dataset];
  status.textContent = filled(status.dataset[counts.length ? "some" : "none"], { count: counts.length });
  status.classList.toggle("some", counts.length > 0);
  const refused = counts.filter((count) => "refusal" in count);
  $("#refused").hidden = !refused.length;
  $("#refused ul").replaceChildren(
    ...refused.map((count) => {
      const text = `${count.name}, ${new Date(count.at).toLocaleString()}: ${count.occupied}.`;
      return item(`${text} ${count.refusal || words.unknown}`, words.discard, () => {
        if (confirm(words.sure)) outbox.discard(count);
        showWaiting();
      });
    }),
  );
}

function item(text, label, onclick) {
  const row = made("li");
  row.append(text, made("button", { type: "button", textContent: label, onclick }));
  return row;
}

const setCars = (count) => (cars.value = Math.min(Math.max(count, 0), cars.max));
$("#more").onclick = () => setCars(Number(cars.value) + 1);
$("#fewer").onclick = () => setCars(Number(cars.value) - 1);
$("#empty").onclick = () => setCars(0);
$("#full").onclick = () => setCars(face.spaces);
$("#drawing").onclick = (event) => pointOf && choose(byDistance(pointOf(event))[0]);

function moveOn() {
  const near = position && metresTo(face.line, position) <= FAR_M;
  [correcting, cars.value, trouble, byHand] = [false, "", "", byHand && !near];
  face = area && nextFrom(position && !byHand ? position : middle(face.line));
  show();
}

$("#count").onsubmit = (event) => {
  event.preventDefault();
  const { id, ...about } = face;
  const fresh = { key: outbox.newKey(), at: new Date().toISOString(), face: id, ...about };
  const count = { ...(correcting ? recent[0] : fresh), occupied: Number(cars.value) };
  if (!outbox.keep(count)) {
    trouble = $("#trouble").dataset.unsaved;
    return show();
  }
  recent = [count, ...recent.filter(({ key }) => key !== count.key)].slice(0, 100);
  outbox.write("survey-recent", recent);
  moveOn();
  send();
};

$("#last button").onclick = () => {
  if (correcting) return moveOn();
  [correcting, face, cars.value] = [true, { ...recent[0], id: recent[0].face }, recent[0].occupied];
  show();
};

$("#nearest").onclick = () => {
  if (!area || correcting) return;
  choose(byDistance(position)[0] ?? null);
  byHand = false;
  keepUp();
};

$("#search").onsubmit = async (event) => {
  event.preventDefault();
  const street = $("#search input").value.trim();
  const named = ({ name }) => name.split(",")[0].toLowerCase().includes(street.toLowerCase());
  const find = () => area && byDistance(position ?? area.centre).find(named);
  const found = find() || ((await load({ street })) && (find() ?? area.faces[0]));
  if (found) choose(found);
  else show();
};

$("#gps").textContent = $("#gps").dataset.none;
navigator.geolocation?.watchPosition(
  ({ coords }) => {
    const first = !position;
    position = [coords.longitude, coords.latitude];
    $("#gps").textContent = filled($("#gps").dataset.fix, { metres: Math.round(coords.accuracy) });
    follow(first);
    show();
    keepUp();
  },
  () => ($("#gps").textContent = $("#gps").dataset.none),
  { enableHighAccuracy: true },
);

function retry() {
  if (outbox.waiting().length) send();
  keepUp();
}

addEventListener("online", retry);
addEventListener("storage", showWaiting);
document.addEventListener("visibilitychange", retry);
setInterval(retry, RETRY_MS);
navigator.serviceWorker?.register(`${page}service-worker.js`).catch(() => {}); // the next visit tries again
send();

// What the phone has shows at once, unless the address asks for another place.
const wanted = Number(query.get("face"));
const elsewhere = query.has("region") && area?.region !== region;
if (!wanted && !elsewhere) settle();
const here = area && !elsewhere ? { lon: area.centre[0], lat: area.centre[1] } : { region };
await load(wanted ? { region, face: wanted } : here);
if (!busy()) face = area?.faces.find(({ id }) => id === (wanted || face?.id)) ?? null;
follow(true);
settle();
keepUp();
