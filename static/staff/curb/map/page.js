/** The page "The curb": ties its controls to the map, the totals and the table. */
import { baseMap } from "../../../maps/base-map.js";
import { make } from "../../elements.js";
import { latest, numbers, pageUrl, remember, settings, state, urlOf } from "./address.js";
import { curbLayers } from "./layers.js";
import { facePopup, hourWords } from "./popup.js";
import { areaTotals } from "./totals.js";

const PLACE_ZOOM = 17;

const byId = (id) => document.getElementById(id);
const [status, day, hour, date, found] = ["map-status", "day", "hour", "date", "found"].map(byId);
const [lat, lon, zoom] = numbers(state.at);
const view = zoom >= 0 && Math.abs(lat) < 85 ? [[lat, lon], zoom] : null;
const map = baseMap("map", { ...settings, view }, { namesBeside: true });
const layers = curbLayers(map);
const popup = facePopup(map);
const totals = areaTotals(map, showView);

const complain = (error) => (status.textContent = error.message);

async function showView() {
  try {
    const [advice] = await Promise.all([layers.load(), totals.load()]);
    if (advice) status.textContent = advice;
  } catch (error) {
    complain(error);
  }
}

function showControls() {
  day.value = state.date ? (new Date(state.date).getUTCDay() + 6) % 7 : state.day;
  [hour.value, date.value] = [state.hour, state.date ?? ""];
  byId("day-name").value = day.ariaValueText = settings.weekdays[day.value];
  byId("hour-name").value = hour.ariaValueText = hourWords(state.hour);
}

function repaint(changes) {
  remember(changes);
  showControls();
  for (const part of [layers, totals, popup]) part.redraw();
}

/** The server writes the table and the sentence above the map. */
async function showTable(changes) {
  remember(changes);
  const html = await latest("table", pageUrl(), (response) => response.text()).catch(
    (error) => void complain(error),
  );
  if (!html) return;
  const page = new DOMParser().parseFromString(html, "text/html");
  for (const id of ["answer", "table"]) byId(id).replaceChildren(...page.getElementById(id).childNodes);
}

function showDay(changes) {
  showTable({ ...changes, page: "" });
  showControls();
  showView();
  popup.load().catch(complain);
}

function showFace(face, options) {
  remember({ face });
  if (face) popup.load(options).catch(complain);
  else popup.close();
}

function choose(latlng, reachPx, options) {
  const face = layers.faceAt(latlng, reachPx);
  if (!face && layers.areSquares()) map.setView(latlng, map.getZoom() + 2);
  showFace(face, options);
}

async function search(text) {
  const answer = await latest("search", urlOf("search", { q: text }));
  if (!answer) return;
  const go = (place) => {
    popup.close();
    map.setView(place, PLACE_ZOOM, { animate: false });
    pin.setLatLng(place).addTo(map);
  };
  const choice = (place) => {
    const label = [place.name, place.detail].filter(Boolean).join(", ");
    return make("li", {}, make("button", { type: "button", onclick: () => go(place) }, label));
  };
  found.replaceChildren(...answer.places.map(choice));
  if (answer.places.length) go(answer.places[0]);
  else found.append(make("li", {}, settings.words.nothing));
}

const pin = L.circleMarker([0, 0], { radius: 14, color: "#6a3fb5", fill: false, interactive: false });
if (!["rule", "price"].includes(state.colour)) state.colour = "";
for (const radio of document.getElementsByName("colour")) {
  const colour = radio.value === "occupancy" ? "" : radio.value;
  radio.checked = colour === state.colour;
  radio.addEventListener("change", () => repaint({ colour }));
}
hour.addEventListener("input", () => repaint({ hour: hour.valueAsNumber }));
day.addEventListener("input", () => (byId("day-name").value = settings.weekdays[day.value]));
day.addEventListener("change", () => showDay({ day: day.value, date: "" }));
date.addEventListener("change", () => date.validity.valid && showDay({ day: day.value, date: date.value }));

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  search(event.target.q.value).catch(complain);
});
byId("search").addEventListener("input", () => found.replaceChildren());
byId("filter").addEventListener("submit", (event) => {
  event.preventDefault();
  showTable({ ...Object.fromEntries(new FormData(event.target)), page: "" });
});
byId("filter").zone?.addEventListener("change", () => byId("filter").requestSubmit());
byId("table").addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const asked = Object.fromEntries(new URL(link.href).searchParams);
  if (!asked.face) return void showTable({ page: asked.page }).then(() => byId("blocks").focus());
  repaint({ hour: Number(asked.hour) });
  showFace(asked.face, { go: true, focus: true });
  hour.scrollIntoView({ block: "start" });
});

map.on("click", ({ latlng }) => totals.isDrawing() || choose(latlng));
map.on("keydown", ({ originalEvent: { key, target } }) => {
  if (key === "Enter" && target === map.getContainer())
    choose(map.getCenter(), map.getSize().y / 2, { focus: true });
});
map.on("moveend", () => {
  const centre = map.getCenter();
  remember({ at: [centre.lat.toFixed(5), centre.lng.toFixed(5), map.getZoom()].join() });
  showView();
});

remember({});
showControls();
showView().then(() => popup.load({ go: !view }).catch(complain));
