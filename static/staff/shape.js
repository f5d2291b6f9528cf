/** The map of a shape field: django-leaflet's editor over the base map and the spaces. */
import { baseMap } from "../maps/base-map.js";
import { curbLayer } from "./curb-layer.js";
import { useWords } from "./drawing-words.js";

const root = document.querySelector(".shape");
const settings = JSON.parse(root.querySelector("script[type='application/json']").textContent);
const text = root.querySelector("textarea");
const chooser = document.getElementById("id_region");
const map = baseMap(root.querySelector(".map"), settings, { namesBeside: true });
let spaces = [];
const layer = curbLayer(map, () => ({ spaces }));

async function showSpaces() {
  const view = map.getBounds();
  const inView = Object.values(settings.regions).filter(({ box: [west, south, east, north] }) =>
    view.intersects([
      [south, west],
      [north, east],
    ]),
  );
  const ask = ({ liveUrl }) =>
    fetch(`${liveUrl}?bbox=${view.toBBoxString()}`).then((response) => response.json());
  spaces =
    map.getZoom() < 15
      ? []
      : (await Promise.all(inView.map(ask)).catch(() => [])).flatMap((answer) => answer.spaces ?? []);
  layer.redraw();
}

function showRegion() {
  const [west, south, east, north] = (
    settings.opening ??
    settings.regions[chooser?.value] ??
    Object.values(settings.regions)[0] ??
    settings
  ).box;
  map.fitBounds(
    [
      [south, west],
      [north, east],
    ],
    { animate: false },
  );
}

function edit() {
  /** Text that is no shape is left for the server to explain. */
  class Store extends L.FieldStore {
    load() {
      try {
        return super.load();
      } catch {
        return null;
      }
    }

    save(drawn) {
      super.save(drawn);
      text.dispatchEvent(new Event("drawn", { bubbles: true }));
    }
  }

  showRegion();
  useWords(settings.drawingWords);
  map.maxZoom = 19;
  const options = {
    fieldid: text.id,
    geom_type: settings.kind,
    modifiable: true,
    precision: 7,
    field_store_class: Store,
  };
  const editor = new L.GeometryField(options).addTo(map);
  text.addEventListener("change", () => {
    editor.drawnItems.clearLayers();
    editor.load();
  });
  chooser?.addEventListener("change", showRegion);
}

function show(shape) {
  const ring = (feature, at) => L.circleMarker(at, { radius: 14, fill: false });
  const drawn = L.geoJSON(shape, { interactive: false, pointToLayer: ring }).addTo(map);
  map.fitBounds(drawn.getBounds(), { animate: false, maxZoom: 18.5, padding: [20, 20] });
}

if (settings.shown) show(settings.shown);
else edit();
map.on("moveend", showSpaces);
showSpaces();
