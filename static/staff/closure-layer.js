/** Draws closures' areas and closed streets, beneath the spaces. What is yet to come is dashed and amber. */
import { CanvasLayer, projector } from "../maps/canvas-layer.js";
import { stroke } from "./symbols.js";

const AREAS = {
  closed: { colour: "#b3141c", width: 2, dashes: [] },
  coming: { colour: "#9a6700", width: 2, dashes: [3, 5] },
};
const STREETS = {
  closed: { colour: "#b3141c", width: 6, dashes: [] },
  coming: { colour: "#9a6700", width: 5, dashes: [7, 5] },
};
const stateOf = (closure) => (closure.in_force ? "closed" : "coming");

/** `latest` gives the last answer, and `describe` the content of a closure's tooltip. */
export function closureLayer(map, latest, describe) {
  const areas = L.layerGroup().addTo(map);
  let shown;
  const streets = new CanvasLayer((context) => {
    const project = projector(map);
    for (const [state, lines] of Object.entries(latest().streets ?? {}))
      stroke(
        context,
        STREETS[state],
        lines.map((line) => line.map((point) => project(...point))),
      );
  }).addTo(map);

  return {
    redraw() {
      streets.redraw();
      const { closures } = latest();
      const content = JSON.stringify(closures);
      if (content === shown) return; // or an open tooltip would close
      shown = content;
      areas.clearLayers();
      for (const closure of closures) {
        const { colour, width, dashes } = AREAS[stateOf(closure)];
        const style = {
          className: `closure ${stateOf(closure)}`,
          color: colour,
          weight: width,
          dashArray: dashes.join(" "),
          fillOpacity: closure.in_force ? 0.16 : 0.06,
        };
        L.geoJSON(closure.area, { style }).bindTooltip(describe(closure), { sticky: true }).addTo(areas);
      }
    },

    /** The styles that are in view. */
    legend(words) {
      const { closures, streets: lines } = latest();
      return Object.keys(AREAS).flatMap((state) => [
        ...(closures.some((closure) => stateOf(closure) === state)
          ? [{ ...AREAS[state], label: words.areas[state] }]
          : []),
        ...(lines[state].length ? [{ ...STREETS[state], label: words.streets[state] }] : []),
      ]);
    },
  };
}
