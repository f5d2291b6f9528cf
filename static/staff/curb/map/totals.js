/** The totals and the downloads, of the view or of a drawn area. */
import { useWords } from "../../drawing-words.js";
import { make } from "../../elements.js";
import { latest, numbers, remember, settings, state, urlOf } from "./address.js";
import { hourWords } from "./popup.js";

const MOST_CORNERS = 100; // they must fit in an address
const STYLE = { color: "#6a3fb5", weight: 2, fillOpacity: 0.06, interactive: false };

/** `changed` is called when an area has been drawn or cleared. */
export function areaTotals(map, changed) {
  const [card, draw, clear] = ["totals", "draw", "clear"].map((id) => document.getElementById(id));
  const { words } = settings;
  const outline = L.polygon([], STYLE).addTo(map);
  useWords(settings.drawingWords);
  const pen = new L.Draw.Polygon(map, {
    allowIntersection: false,
    drawError: { message: words.crossing },
    maxPoints: MOST_CORNERS,
    shapeOptions: STYLE,
  });
  const scope = () => (state.area ? { area: state.area } : { bbox: map.getBounds().toBBoxString() });
  let hours, loaded;

  function redraw() {
    const totals = hours?.[state.hour] ?? { rules: [] };
    card.querySelector("h2").textContent =
      `${state.area ? words.area : words.view}, ${hourWords(state.hour)}`;
    for (const cell of card.querySelectorAll("[data-total]"))
      cell.textContent = totals[cell.dataset.total] ?? "";
    const row = ([rule, spaces]) =>
      make("tr", {}, make("th", { scope: "row" }, rule), make("td", {}, spaces));
    document.getElementById("by-rule").replaceChildren(...totals.rules.map(row));
    for (const link of card.querySelectorAll("[data-download]"))
      link.href = urlOf(link.dataset.download, { hour: state.hour, ...scope() });
  }

  async function load() {
    const corners = numbers(state.area).flatMap((lon, at, all) => (at % 2 ? [] : [[all[at + 1] ?? 0, lon]]));
    outline.setLatLngs(corners);
    clear.hidden = !state.area;
    const url = urlOf("totals", scope());
    if (url === loaded) return;
    loaded = null;
    card.ariaBusy = "true";
    redraw();
    const answer = await latest("totals", url);
    if (!answer) return;
    [hours, loaded, card.ariaBusy] = [answer.hours, url, "false"];
    redraw();
  }

  function choose(corners) {
    remember({ area: corners.flatMap(({ lng, lat }) => [lng.toFixed(6), lat.toFixed(6)]).join() });
    changed();
  }

  draw.addEventListener("click", () => {
    map.closePopup();
    if (pen.enabled()) pen.disable();
    else pen.enable();
  });
  clear.addEventListener("click", () => {
    choose([]);
    draw.focus();
  });
  // The click that ends a drawing must not choose a face.
  map.on("draw:drawstart draw:drawstop", () => setTimeout(() => (draw.ariaPressed = pen.enabled()), 100));
  map.on("draw:created", ({ layer }) => choose(layer.getLatLngs()[0]));
  return { load, redraw, isDrawing: () => draw.ariaPressed === "true" };
}
