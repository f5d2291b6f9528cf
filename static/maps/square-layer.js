/** Draws squares that sum up the block faces in them, in the styles of face-layer.js. */
import { CanvasLayer, projector } from "./canvas-layer.js";

/** `latest()` gives their `size` and south-western `corners`, or nothing. A thin one is small, a barred one a stroke. */
export function squareLayer(map, latest, styleOf) {
  return new CanvasLayer((context) => {
    const { size, corners = [] } = latest() ?? {};
    const project = projector(map);
    context.globalAlpha = 0.75; // the streets show through
    for (const [index, [lon, lat]] of corners.entries()) {
      const { colour, thin, barred } = styleOf(index);
      const [from, to] = [project(lon, lat + size[1]), project(lon + size[0], lat)];
      const side = (to.x - from.x) * (thin || barred ? 0.45 : 0.92);
      const height = barred ? side / 3 : side;
      context.fillStyle = colour;
      context.fillRect((from.x + to.x - side) / 2, (from.y + to.y - height) / 2, side, height);
    }
  }).addTo(map);
}
