/** The map of unmet demand. A circle's area is in proportion to its count. */
import { baseMap } from "../maps/base-map.js";

const LARGEST_PX = 22;
const settings = JSON.parse(document.getElementById("map-settings").textContent);
const map = baseMap("map", settings, { scrollWheelZoom: false, preferCanvas: true });
const most = settings.squares.reduce((largest, { count }) => Math.max(largest, count), 1);

for (const { lat, lon, count } of settings.squares) {
  const radius = Math.max(3, LARGEST_PX * Math.sqrt(count / most));
  L.circleMarker([lat, lon], { radius, color: "#d55e00", weight: 1, fillOpacity: 0.5 })
    .bindTooltip(`${settings.unmet}: ${count}`)
    .addTo(map);
}
