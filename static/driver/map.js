/** What is drawn on the map, and where it looks. */
import { baseMap } from "../maps/base-map.js";
import { config, element, onTap } from "./page.js";

const WORLD = [-150, -55, 170, 70];
const latLng = ({ lat, lon }) => [lat, lon];

const map = baseMap("map", { ...config, box: config.regions[0]?.box ?? WORLD }, { zoomControl: false });
const drawn = new Map();
let view = null;
let following = true;

const pin = (kind, size, html = "") => L.divIcon({ className: `pin ${kind}`, iconSize: [size, size], html });
const marker = (icon, zIndexOffset) => (point) =>
  L.marker(latLng(point), { icon, zIndexOffset, interactive: false, keyboard: false });
const line = (options) => (points) => L.polyline(points.map(latLng), { interactive: false, ...options });
const LAYERS = {
  area: (area) =>
    L.circle(latLng(area), {
      radius: area.radius_m,
      className: "area",
      weight: 1.5,
      fillOpacity: 0.06,
      interactive: false,
    }),
  route: (points) =>
    L.featureGroup([
      line({ className: "route-edge", weight: 11 })(points),
      line({ className: "route", weight: 7 })(points),
    ]),
  walk: line({ className: "walk", weight: 6, dashArray: "0 11" }),
  door: marker(pin("door", 22), 0),
  target: marker(pin("target", 34, "P"), 100),
  space: marker(pin("space", 36, "P"), 100),
  me: marker(pin("me", 30, '<svg viewBox="0 0 16 16" aria-hidden="true"><path/></svg>'), 200),
};

/** Draws the given things, named as in LAYERS, and removes the others. */
export function draw(things) {
  for (const [name, make] of Object.entries(LAYERS)) {
    const [thing, before] = [things[name], drawn.get(name)];
    const key = JSON.stringify(thing ?? null);
    if (before?.key === key) continue;
    before?.layer?.remove();
    drawn.set(name, { key, layer: thing ? make(thing).addTo(map) : null });
  }
  const arrow = element("map").querySelector(".me path");
  const heading = things.me?.heading;
  arrow?.setAttribute("d", heading == null ? "M8 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8" : "M8 1l6 14-6-4-6 4z");
  arrow?.setAttribute("transform", `rotate(${heading ?? 0} 8 8)`);
}

/** Keeps these points in view until the driver moves the map. A new `scene` takes the view back. */
export function frame(scene, points, maxZoom = 18) {
  following ||= scene !== view?.scene;
  view = { scene, points, maxZoom };
  if (following) refit();
}

function refit() {
  map.invalidateSize({ animate: false });
  if (!view?.points.length) return;
  const margin = Math.min(45, map.getSize().y / 8);
  const options = {
    maxZoom: view.maxZoom,
    paddingTopLeft: [45, margin],
    paddingBottomRight: [45, 2 * margin],
    animate: false,
  };
  const bounds = L.latLngBounds(view.points.map(latLng));
  // A whole region fills the map, where a route must fit inside it.
  if (view.scene === "search")
    map.setView(bounds.getCenter(), Math.min(view.maxZoom, map.getBoundsZoom(bounds, true)), options);
  else map.fitBounds(bounds, options);
}

export const middle = () => ({ lat: map.getCenter().lat, lon: map.getCenter().wrap().lng });

export function onMapTap(action) {
  map.on("click", ({ latlng }) => action({ lat: latlng.lat, lon: latlng.wrap().lng }));
}

for (const gesture of ["pointerdown", "wheel", "keydown"])
  element("map").addEventListener(gesture, () => (following = false), { passive: true });
onTap("centre", () => {
  following = true;
  refit();
});
new ResizeObserver(() => (following ? refit() : map.invalidateSize({ animate: false }))).observe(
  element("map"),
);
