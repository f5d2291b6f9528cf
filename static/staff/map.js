import { baseMap } from "../maps/base-map.js";
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { SYMBOLS, draw } from "./symbols.js";

const REFRESH_MS = 2000;
const CLICK_REACH_PX = 10;

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const status = document.getElementById("map-status");
const map = baseMap("map", settings, { namesBeside: true });
let live = { spaces: [], cars: [] };
let timer;
let latest;

const layer = new CanvasLayer((context) => {
  const project = projector(map);
  const points = Object.fromEntries(Object.keys(SYMBOLS).map((name) => [name, []]));
  for (const [, lon, lat, name] of live.spaces) points[name].push(project(lon, lat));
  points.car = live.cars.map((car) => project(...car));
  const radius = Math.min(7, Math.max(2, 3 * 1.5 ** (map.getZoom() - 17)));
  for (const [name, symbol] of Object.entries(SYMBOLS)) draw(context, symbol, points[name], radius);
}).addTo(map);

async function refresh() {
  clearTimeout(timer);
  const turn = (latest = Symbol());
  try {
    const response = await fetch(`${settings.liveUrl}?bbox=${map.getBounds().pad(0.1).toBBoxString()}`);
    if (response.redirected) return window.location.reload(); // signed out
    if (!response.ok) throw new Error(response.statusText);
    const answer = await response.json();
    if (turn === latest) show(answer);
  } catch {
    status.textContent = "The server does not answer. Trying again.";
  }
  if (turn === latest) timer = setTimeout(refresh, REFRESH_MS);
}

function show(answer) {
  live = answer;
  layer.redraw();
  for (const cell of document.querySelectorAll("[data-state]"))
    cell.textContent = live.requests[cell.dataset.state];
  if (live.cars.length) document.getElementById("legend-car").style.display = "";
  status.textContent = live.crowded
    ? "Only spaces in use are shown. Zoom in to see them all."
    : `${live.spaces.length.toLocaleString("en")} spaces in view.`;
}

function openNearest({ containerPoint }) {
  const project = projector(map);
  const reach = ([, lon, lat]) => project(lon, lat).distanceTo(containerPoint);
  const [space] = live.spaces
    .filter((near) => reach(near) < CLICK_REACH_PX)
    .sort((a, b) => reach(a) - reach(b));
  if (!space) return;
  const [id, lon, lat, name] = space;
  const link = document.createElement("a");
  Object.assign(link, {
    href: `${settings.spacesUrl}${id}/change/`,
    textContent: `Space ${id}: ${SYMBOLS[name].label}`,
  });
  map.openPopup(link, [lat, lon]);
}

for (const [name, symbol] of Object.entries(SYMBOLS)) {
  const item = Object.assign(document.createElement("li"), { id: `legend-${name}` });
  const sample = Object.assign(document.createElement("canvas"), { width: 20, height: 20 });
  draw(sample.getContext("2d"), symbol, [{ x: 10, y: 10 }], 4);
  item.append(sample, symbol.label);
  if (name === "car") item.style.display = "none";
  document.getElementById("legend").append(item);
}
map.on({ moveend: refresh, click: openNearest });
refresh();
