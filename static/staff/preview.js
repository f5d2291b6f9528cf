/** The spaces that an import would change, or that have an unread text. */
import { baseMap } from "../maps/base-map.js";
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { SYMBOLS, draw, radiusAt, showLegend } from "./symbols.js";

const MARGIN_DEGREES = 0.0008;
// Back to front. A page gives the points of only some of them.
const KINDS = {
  replaced: { ...SYMBOLS.parked, colour: "#7d858d", size: 1.1 },
  added: { ...SYMBOLS.unknown, colour: "#0072b2", size: 0.8 },
  retired: { ...SYMBOLS.taken },
  held_back: { ...SYMBOLS.held, size: 1.5 },
  with_text: { ...SYMBOLS.held },
};

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const shown = Object.entries(KINDS).filter(([name]) => settings[name]);
const box = around(shown.flatMap(([name]) => settings[name])) ?? settings.box;
const map = baseMap("map", { ...settings, box }, { namesBeside: true });

new CanvasLayer((context) => {
  const project = projector(map);
  for (const [name, symbol] of shown) {
    draw(
      context,
      symbol,
      settings[name].map((point) => project(...point)),
      radiusAt(map.getZoom()),
    );
  }
}).addTo(map);
const labels = document.getElementById("legend").dataset;
showLegend(shown.map(([name, symbol]) => ({ ...symbol, label: labels[name] })));

function around(points) {
  if (!points.length) return null;
  const { min, max } = L.bounds(points);
  return [min.x - MARGIN_DEGREES, min.y - MARGIN_DEGREES, max.x + MARGIN_DEGREES, max.y + MARGIN_DEGREES];
}
