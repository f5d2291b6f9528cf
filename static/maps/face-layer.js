/**
 * Draws block faces as coloured lines. A style has a `colour`, and may have a relative `width`. A `thin` one is narrow
 * and dashed, a `barred` one is a row of cross strokes, and one with `dashes` has that pattern, in widths.
 */
import { CanvasLayer } from "./canvas-layer.js";

const CLICK_REACH_PX = 12;
// From further out, a dash would be longer than a face.
const DASHES_FROM_ZOOM = 14;

/** From `scale.for_script`: `of(percent, firm)` gives a style, and `legend` lists them. Under 0% is no parking. */
export function occupancyStyles({ classes, thin, noParking }) {
  const firm = classes.map((each, rank) => ({ ...each, rank: classes.length + rank + 1 }));
  const weak = classes.map((each, rank) => ({ ...each, rank: rank + 1, thin: true }));
  const classOf = (percent) => classes.findIndex(({ top }) => top === null || percent <= top);
  return {
    of: (percent, isFirm) => (percent < 0 ? noParking : (isFirm ? firm : weak)[classOf(percent)]),
    noParking,
    legend: [...firm, thin, noParking],
  };
}

/**
 * `lines` are GeoJSON's coordinates.
 * `styleOf(index)` gives each line's style, or nothing to leave it out. Lines that share a style must share the
 * object, and a higher `rank` lies on top. Call `redraw()` when the styles change; `nearest(latlng)` gives an index or -1.
 */
export function faceLayer(map, lines, styleOf) {
  const world = lines.map((line) => line.map(([lon, lat]) => map.project([lat, lon], 0)));
  const boxes = world.map((line) => L.bounds(line));
  const widthPx = () => Math.min(7, Math.max(0.5, 4.2 * 1.45 ** (map.getZoom() - 16.5)));
  // Lines are pushed apart where the two sides of a street would otherwise cover each other.
  const pushPx = () => Math.max(0, 0.75 * widthPx() - 2 ** (map.getZoom() - 15.5));

  function onScreen(line, scale, origin, push) {
    const [first, last] = [line[0], line.at(-1)];
    const away = push / (first.distanceTo(last) || Infinity);
    const [dx, dy] = [(first.y - last.y) * away - origin.x, (last.x - first.x) * away - origin.y];
    return line.map(({ x, y }) => ({ x: x * scale + dx, y: y * scale + dy }));
  }

  /** The lines that reach into a box of pixels, each with its index. */
  function* within(from, to) {
    const [scale, push] = [2 ** map.getZoom(), pushPx()];
    const origin = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
    const [low, high] = [from, to].map((corner) => origin.add(corner).divideBy(scale));
    for (const [index, { min, max }] of boxes.entries())
      if (max.x >= low.x && min.x <= high.x && max.y >= low.y && min.y <= high.y)
        yield [index, onScreen(world[index], scale, origin, push)];
  }

  const layer = new CanvasLayer((context) => {
    const groups = new Map();
    for (const [index, line] of within(map.getSize().multiplyBy(-0.25), map.getSize().multiplyBy(1.25))) {
      const style = styleOf(index);
      if (style) (groups.get(style) ?? groups.set(style, []).get(style)).push(line);
    }
    for (const [style, alike] of [...groups].sort(([a], [b]) => (a.rank ?? 0) - (b.rank ?? 0)))
      stroke(context, style, alike, widthPx(), map.getZoom() >= DASHES_FROM_ZOOM);
  }).addTo(map);

  layer.nearest = (latlng, reachPx = CLICK_REACH_PX) => {
    const point = map.latLngToContainerPoint(latlng);
    const reach = [2 * reachPx, 2 * reachPx];
    let [best, least] = [-1, reachPx];
    for (const [index, line] of within(point.subtract(reach), point.add(reach)))
      for (let at = 1; at < line.length; at++) {
        const gap = L.LineUtil.pointToSegmentDistance(point, line[at - 1], line[at]);
        if (gap < least && styleOf(index)) [best, least] = [index, gap];
      }
    return best;
  };
  return layer;
}

/** Fills a list with a sample and the `label` of each style. */
export function showFaceLegend(list, styles) {
  const line = [2, 34].map((x) => ({ x, y: 10 }));
  list.replaceChildren(
    ...styles.map((style) => {
      const sample = Object.assign(document.createElement("canvas"), { width: 36, height: 20 });
      stroke(sample.getContext("2d"), style, [line], 5, true);
      const item = document.createElement("li");
      item.append(sample, style.label);
      return item;
    }),
  );
}

function stroke(context, { colour, width = 1, thin, barred, dashes = [] }, lines, widthPx, near) {
  const pattern = barred ? [0.4, 0.5] : thin ? [1.3, 0.9] : dashes;
  context.lineWidth = widthPx * width * (thin || (barred && !near) ? 0.55 : 1);
  context.setLineDash(near ? pattern.map((share) => share * Math.max(widthPx, 3)) : []);
  Object.assign(context, { strokeStyle: colour, lineCap: near ? "butt" : "square", lineJoin: "bevel" });
  // One path of thousands of lines is far slower to fill than as many short ones.
  for (const line of lines) {
    context.beginPath();
    for (const { x, y } of line) context.lineTo(x, y);
    context.stroke();
  }
}
