/** The live map. Names that people typed are only ever set as text. */
import { baseMap } from "../maps/base-map.js";
import { projector } from "../maps/canvas-layer.js";
import { occupancyStyles } from "../maps/face-layer.js";
import { squareLayer } from "../maps/square-layer.js";
import { closureLayer } from "./closure-layer.js";
import { CLOSED_LINE, STALE_S, asDot, asLine, curbLayer, named, summary } from "./curb-layer.js";
import { make } from "./elements.js";
import { SYMBOLS, showLegend } from "./symbols.js";

const REFRESH_MS = 2000;
const CLICK_REACH_PX = 10;

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const { words } = settings;
const language = document.documentElement.lang;
const scale = occupancyStyles(settings.scale);
const status = document.getElementById("map-status");
const map = baseMap("map", settings, { namesBeside: true });
let live = {};
let timer;
let latest;

const filled = (text, values) => text.replace(/{(\w+)}/g, (_, name) => values[name]);
const squares = squareLayer(
  map,
  () => live.squares,
  (index) => scale.of(live.squares.percent[index], live.squares.firm[index]),
);
const closures = closureLayer(
  map,
  () => live,
  ({ reason, status, times, extent }) =>
    make(
      "div",
      {},
      make("strong", {}, reason),
      ...[status, times, extent].map((line) => make("div", {}, line)),
    ),
);
const layer = curbLayer(map, () => live, settings.statuses, scale);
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
    status.textContent = words.failed;
  }
  if (turn === latest) timer = setTimeout(refresh, live.spaces ? REFRESH_MS : 3 * REFRESH_MS);
}

function show(answer) {
  live = answer;
  squares.redraw();
  closures.redraw();
  layer.redraw();
  for (const cell of document.querySelectorAll("[data-state]"))
    cell.textContent = live.requests[cell.dataset.state];
  for (const { zone, shape } of outlines) {
    const counts = live.zones?.[zone.id];
    const known = summary(counts ?? {});
    shape.setStyle({ fillOpacity: known === "unknown" ? 0 : 0.35, fillColor: SYMBOLS[known].colour });
    shape.setTooltipContent(make("span", {}, counts ? `${zone.name}: ${inWords(counts)}` : zone.name));
  }
  showLegend(legend());
  const count = (live.spaces ?? live.faces ?? []).length.toLocaleString(language);
  const inView = live.spaces ? words.spacesInView : live.faces ? words.facesInView : words.zonesOnly;
  status.textContent = `${filled(inView, { count, minutes: STALE_S / 60 })} ${words.estimated}`;
}

function legend() {
  const symbol = (name, labels = words.statuses) => ({ ...SYMBOLS[name], label: labels[name] });
  const reported = live.spaces
    ? ["closed", "free", "taken", "parked", "held"].map((name) => symbol(name))
    : [
        { ...CLOSED_LINE, label: words.faces.closed },
        symbol("free", words.faces),
        symbol("taken", words.faces),
      ];
  return [
    ...scale.legend.map((style) => ({ ...(live.spaces ? asDot : asLine)(style), label: style.label })),
    ...reported,
    ...closures.legend(words),
    ...(live.cars.length ? [symbol("car")] : []),
  ];
}

const inWords = (counts) =>
  Object.entries(counts)
    .filter(([, count]) => count)
    .map(([name, count]) => `${words.statuses[name]}: ${count.toLocaleString(language)}`)
    .join(", ");

function age(seconds) {
  const [unit, size] = [
    ["day", 86400],
    ["hour", 3600],
    ["minute", 60],
  ].find(([, each]) => seconds >= 2 * each) ?? ["second", 1];
  return new Intl.RelativeTimeFormat(language).format(-Math.round(seconds / size), unit);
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
    ? [reportOf(hit), `${hit[0]}/change/`, filled(words.history, { id: hit[0] })]
    : [inWords(named(hit[2], settings.statuses)), `?face__id__exact=${hit[0]}`, words.spaces];
  const content = make(
    "div",
    {},
    make("div", {}, text),
    make("a", { href: settings.spacesUrl + href }, label),
  );
  const popup = L.popup({ minWidth: 240 }).setLatLng(latlng).setContent(content).openOn(map);
  const [percent, , face] = live.estimates[hit[0]] ?? [];
  if (face)
    estimateOf(face, percent < 0).then(
      (block) => {
        content.prepend(block);
        popup.update();
      },
      () => {}, // the report stands by itself
    );
}

function reportOf([, , , name, ageS]) {
  if (ageS === null) return words.statuses[name];
  return name === "unknown"
    ? filled(words.lastSeen, { age: age(ageS) })
    : `${words.statuses[name]}, ${age(ageS)}`;
}

async function estimateOf(face, banned) {
  const query = new URLSearchParams({ face, ...live.when });
  const { name, hours } = await (await fetch(`${settings.faceUrl}?${query}`)).json();
  const { figure, basis } = hours[query.get("hour")];
  const lines = banned ? [scale.noParking.label] : [filled(words.estimate, { figure }), basis];
  return make(
    "div",
    {},
    make("strong", {}, name),
    ...lines.map((line) => make("div", {}, line)),
    make("a", { href: `${settings.curbUrl}&${query}` }, words.curb),
    make("hr"),
  );
}

document
  .getElementById("scope")
  .addEventListener("change", ({ target }) => (window.location.search = target.value));
map.on({ moveend: refresh, click: openNearest });
refresh();
