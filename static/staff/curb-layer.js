/** Draws what the live address gives: spaces, or block faces. What nobody has reported shows its estimate. */
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { SYMBOLS, draw, radiusAt, ring, stroke } from "./symbols.js";

// Older sightings are drawn fainter.
export const STALE_S = 1800;
export const CLOSED_LINE = { colour: SYMBOLS.closed.colour, width: 3, dashes: [2, 3] };

/** For a block face or a zone, from its count of each status. */
export function summary({ unknown = 0, free = 0, taken = 0, held = 0, parked = 0, closed = 0 }) {
  if (closed > unknown + free + taken) return "closed";
  return free ? "free" : taken + held + parked ? "taken" : "unknown";
}

export const named = (counts, statuses) =>
  Object.fromEntries(statuses.map((status, at) => [status, counts[at]]));

/** A style of the occupancy scale, for a space and for a face. */
export function asDot({ colour, width = 1, thin, barred }) {
  if (barred) return { ...SYMBOLS.closed, colour };
  return { colour, size: 0.55 + 0.4 * width, shape: thin ? ring : SYMBOLS.unknown.shape };
}

export const asLine = ({ colour, width = 1, thin, barred }) => ({
  colour,
  width: (thin ? 1.5 : 2.6) * width,
  dashes: barred ? [1, 3] : thin ? [4, 2] : [],
});

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  }
  return [...groups].sort(([a], [b]) => (a?.rank ?? 0) - (b?.rank ?? 0));
}

/** `latest` gives the last answer. With no `scale`, a space that nobody has reported is a grey dot. */
export function curbLayer(map, latest, statuses, scale) {
  return new CanvasLayer((context) => {
    const { spaces = [], faces = [], cars = [], estimates = {} } = latest();
    const [project, radius] = [projector(map), radiusAt(map.getZoom())];
    const estimated = ([id]) => estimates[id] && scale.of(...estimates[id]);
    const line = ([, points]) => points.map((point) => project(...point));
    const spot = ([, lon, lat]) => project(lon, lat);

    const reports = new Map(grouped(faces, ([, , counts]) => summary(named(counts, statuses))));
    const open = [...reports].flatMap(([name, alike]) => (name === "closed" ? [] : alike));
    for (const [style, alike] of grouped(open, estimated)) stroke(context, asLine(style), alike.map(line));
    stroke(context, CLOSED_LINE, (reports.get("closed") ?? []).map(line));
    for (const name of ["free", "taken"])
      draw(
        context,
        SYMBOLS[name],
        (reports.get(name) ?? []).map((face) => line(face)[1]),
        3.5,
      );

    const { unknown, ...reported } = SYMBOLS;
    const byStatus = new Map(grouped(spaces, (space) => space[3]));
    for (const [style, alike] of grouped(byStatus.get("unknown") ?? [], estimated))
      draw(context, style ? asDot(style) : unknown, alike.map(spot), radius);
    for (const [name, symbol] of Object.entries(reported)) {
      const stale = (space) => ["free", "taken"].includes(name) && space[4] > STALE_S;
      for (const [faint, alike] of grouped(byStatus.get(name) ?? [], stale)) {
        context.globalAlpha = faint ? 0.45 : 1;
        draw(context, symbol, alike.map(spot), radius);
      }
    }
    context.globalAlpha = 1;
    draw(
      context,
      SYMBOLS.car,
      cars.map((car) => project(...car)),
      radius,
    );
  }).addTo(map);
}
