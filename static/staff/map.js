/** The live map. Names that people typed are only ever set as text. */
import { baseMap } from "../maps/base-map.js";
import { projector } from "../maps/canvas-layer.js";
import { closureLayer } from "./closure-layer.js";
import { LINES, STALE_S, curbLayer, named, summary } from "./curb-layer.js";
import { SYMBOLS, showLegend } from "./symbols.js";

const REFRESH_MS = 2000;
const CLICK_REACH_PX = 10;

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const status = document.getElementById("map-status");
const map = baseMap("map", settings, { namesBeside: true });
let live = {};
let timer;
let latest;

const make = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
const closures = closureLayer(
  map,
  () => live,
  ({ reason, status, times, spaces }) =>
    make(
      "div",
      {},
      make("strong", {}, reason),
      ...[status, times, `${spaces.toLocaleString("en")} ${spaces === 1 ? "space" : "spaces"}`].map((line) =>
        make("div", {}, line),
      ),
    ),
);
const layer = curbLayer(map, () => live, settings.statuses);
const outlines = settings.zones.map((zone) => {
  const style = { color: "#6a3fb5", weight: 2, dashArray: "6 5", fillOpacity: 0 };
  return {
    zone,
    shape: L.geoJSON(zone.area, { style })
      .bindTooltip(make("span", {}, zone.name), { sticky: true })
      .addTo(map),
  };
});

async function refresh() {
  clearTimeout(timer);
  const turn = (latest = Symbol());
  try {
    const query = new URLSearchParams({
      bbox: map.getBounds().pad(0.1).toBBoxString(),
      zone: settings.zone ?? "",
    });
    const response = document.hidden && live.requests ? null : await fetch(`${settings.liveUrl}?${query}`);
    if (response?.redirected) return window.location.reload(); // signed out
    const answer = response ? await response.json() : live;
    if (turn === latest) show(answer);
  } catch {
    status.textContent = "The server does not answer. Trying again.";
  }
  if (turn === latest) timer = setTimeout(refresh, live.spaces ? REFRESH_MS : 3 * REFRESH_MS);
}

function show(answer) {
  live = answer;
  closures.redraw();
  layer.redraw();
  for (const cell of document.querySelectorAll("[data-state]"))
    cell.textContent = live.requests[cell.dataset.state];
  for (const { zone, shape } of outlines) {
    const counts = live.zones?.[zone.id];
    shape.setStyle({ fillOpacity: counts ? 0.35 : 0, fillColor: LINES[summary(counts ?? {})].colour });
    shape.setTooltipContent(make("span", {}, counts ? `${zone.name}: ${inWords(counts)}` : zone.name));
  }
  const { car, ...statuses } = SYMBOLS;
  showLegend([
    ...Object.values(live.spaces ? statuses : LINES),
    ...closures.legend(),
    ...(live.cars.length ? [car] : []),
  ]);
  const count = (list) => list.length.toLocaleString("en");
  if (live.spaces)
    status.textContent = `${count(live.spaces)} spaces in view. Sightings over ${STALE_S / 60} minutes old are faint. Click a space for its age and history.`;
  else
    status.textContent = `${live.faces ? `${count(live.faces)} block faces in view` : "Zones only"}. Zoom in to see single spaces.`;
}

const inWords = (counts) =>
  Object.entries(counts)
    .filter(([, count]) => count)
    .map(([name, count]) => `${count} ${SYMBOLS[name].label.toLowerCase()}`)
    .join(", ");

function age(seconds) {
  if (seconds === null) return "";
  const [unit, size] = [
    ["day", 86400],
    ["hour", 3600],
    ["minute", 60],
  ].find(([, each]) => seconds >= 2 * each) ?? ["second", 1];
  return `, ${new Intl.RelativeTimeFormat("en").format(-Math.round(seconds / size), unit)}`;
}

function openNearest({ containerPoint, latlng }) {
  const project = projector(map);
  const toSpace = ([, lon, lat]) => project(lon, lat).distanceTo(containerPoint);
  const toFace = ([, line]) =>
    Math.min(
      ...[0, 1].map((at) =>
        L.LineUtil.pointToSegmentDistance(containerPoint, project(...line[at]), project(...line[at + 1])),
      ),
    );
  const reach = live.spaces ? toSpace : toFace;
  const [hit] = (live.spaces ?? live.faces ?? [])
    .filter((near) => reach(near) < CLICK_REACH_PX)
    .sort((a, b) => reach(a) - reach(b));
  if (!hit) return;
  const [text, href, label] = live.spaces
    ? [
        `${SYMBOLS[hit[3]].label}${hit[3] === "unknown" && hit[4] !== null ? ", last seen" : ""}${age(hit[4])}`,
        `${hit[0]}/change/`,
        `History of space ${hit[0]}`,
      ]
    : [
        inWords(named(hit[2], settings.statuses)),
        `?face__id__exact=${hit[0]}`,
        "The spaces of this block face",
      ];
  map.openPopup(
    make("div", {}, text, make("br"), make("a", { href: settings.spacesUrl + href }, label)),
    latlng,
  );
}

document
  .getElementById("scope")
  .addEventListener("change", ({ target }) => (window.location.search = target.value));
map.on({ moveend: refresh, click: openNearest });
refresh();
