/** The coloured curb and its legend. Every hour of the day is loaded at once, so the hour's slider only repaints. */
import { faceLayer, occupancyStyles, showFaceLegend } from "../../../maps/face-layer.js";
import { squareLayer } from "../../../maps/square-layer.js";
import { latest, settings, state, urlOf } from "./address.js";

export const scale = occupancyStyles(settings.scale);

export function curbLayers(map) {
  let answer, faces, loaded;
  const squares = squareLayer(
    map,
    () => answer?.squares,
    (index) => styleOf(answer.squares, index),
  );

  function styleOf(rows, index) {
    const at = 24 * index + state.hour;
    if (state.colour) return answer.styles[state.colour][rows[state.colour][at]];
    return scale.of(rows.percent[at], rows.firm[at]);
  }

  /** Over squares, only the faces that are firmly full. */
  function faceStyle(index) {
    const style = styleOf(answer.faces, index);
    return !answer.squares || style === scale.of(100, true) ? style : null;
  }

  function redraw() {
    if (!answer) return;
    squares.redraw();
    faces.redraw();
    const used = state.colour && new Set((answer.squares ?? answer.faces)[state.colour]);
    const legend = used ? answer.styles[state.colour].filter((_, at) => used.has(at)) : scale.legend;
    showFaceLegend(document.getElementById("legend"), legend);
  }

  /** Gives what to say of the map. */
  async function load() {
    const view = { bounds: map.getBounds().pad(0.15), zoom: map.getZoom(), day: urlOf("layers") };
    const covered = loaded?.day === view.day && loaded.bounds.contains(map.getBounds());
    if (!covered || (answer.squares && view.zoom !== loaded.zoom)) {
      loaded = null;
      const fresh = await latest("layers", urlOf("layers", { bbox: view.bounds.toBBoxString() }));
      if (!fresh) return null;
      [answer, loaded] = [fresh, view];
      faces?.remove();
      faces = faceLayer(map, answer.faces.lines, faceStyle);
      redraw();
    }
    return answer.squares ? settings.words.squares : settings.words.faces;
  }

  return {
    load,
    redraw,
    areSquares: () => Boolean(answer?.squares),
    faceAt: (latlng, reachPx) => answer?.faces.ids[faces.nearest(latlng, reachPx)],
  };
}
