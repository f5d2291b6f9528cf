/** The simulated occupancy around the area, on two maps that move together. */
import { baseMap } from "../../maps/base-map.js";
import { faceLayer, occupancyStyles, showFaceLegend } from "../../maps/face-layer.js";

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const scale = occupancyStyles(settings.scale);
const outline = { interactive: false, color: "#8e44ad", weight: 2, fillOpacity: 0.06 };

const maps = ["before", "after"].map((name) => {
  const map = baseMap(name, settings, { scrollWheelZoom: false, namesBeside: true });
  const percent = settings[name];
  faceLayer(map, settings.lines, (face) =>
    percent[face] < 0 ? scale.noParking : scale.of(percent[face], settings.firm[face]),
  );
  L.geoJSON(settings.area, outline).addTo(map);
  return map;
});

let following = false;
for (const [map, other] of [maps, maps.toReversed()]) {
  map.on("moveend", () => {
    if (following) return;
    following = true;
    other.setView(map.getCenter(), map.getZoom(), { animate: false });
    following = false;
  });
}
showFaceLegend(document.getElementById("legend"), scale.legend);
