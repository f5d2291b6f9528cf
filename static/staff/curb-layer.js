/** Draws what the live address gives: spaces, or block faces. */
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { SYMBOLS, draw, radiusAt, stroke } from "./symbols.js";

// Older sightings are drawn fainter.
export const STALE_S = 1800;
export const LINES = {
  unknown: { label: "Nothing known", colour: "#7d858d", width: 1.2, dashes: [] },
  closed: { label: "Closed", colour: "#1b1f23", width: 3, dashes: [2, 3] },
  free: { label: "Some seen free", colour: "#009e73", width: 4, dashes: [6, 3] },
  taken: { label: "Only taken or held ones known", colour: "#d55e00", width: 4, dashes: [] },
};

/** For a block face or a zone, from its count of each status. */
export function summary({ unknown = 0, free = 0, taken = 0, held = 0, parked = 0, closed = 0 }) {
  if (closed > unknown + free + taken) return "closed";
  return free ? "free" : taken + held + parked ? "taken" : "unknown";
}

export const named = (counts, statuses) =>
  Object.fromEntries(statuses.map((status, at) => [status, counts[at]]));

/** `latest` gives the last answer. */
export function curbLayer(map, latest, statuses) {
  return new CanvasLayer((context) => {
    const { spaces = [], faces = [], cars = [] } = latest();
    const project = projector(map);
    for (const [name, style] of Object.entries(statuses ? LINES : {})) {
      const alike = faces.filter(([, , counts]) => summary(named(counts, statuses)) === name);
      stroke(
        context,
        style,
        alike.map(([, line]) => line.map((point) => project(...point))),
      );
    }
    const radius = radiusAt(map.getZoom());
    for (const [name, symbol] of Object.entries(SYMBOLS)) {
      const alike = spaces.filter((space) => space[3] === name);
      const stale = (space) => ["free", "taken"].includes(name) && space[4] > STALE_S;
      for (const faint of [true, false]) {
        context.globalAlpha = faint ? 0.45 : 1;
        draw(
          context,
          symbol,
          alike.filter((space) => stale(space) === faint).map(([, lon, lat]) => project(lon, lat)),
          radius,
        );
      }
    }
    draw(
      context,
      SYMBOLS.car,
      cars.map((car) => project(...car)),
      radius,
    );
  }).addTo(map);
}
