/** The spaces that an import would add and retire. */
import { baseMap } from "../maps/base-map.js";
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { SYMBOLS, draw, radiusAt, showLegend } from "./symbols.js";

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const map = baseMap("map", settings, { namesBeside: true });
const KINDS = {
  added: { ...SYMBOLS.unknown, label: "To add", colour: "#0072b2", size: 0.8 },
  retired: { ...SYMBOLS.taken, label: "To retire" },
};

new CanvasLayer((context) => {
  const project = projector(map);
  for (const [name, symbol] of Object.entries(KINDS)) {
    draw(
      context,
      symbol,
      settings[name].map((point) => project(...point)),
      radiusAt(map.getZoom()),
    );
  }
}).addTo(map);
showLegend(Object.values(KINDS));
