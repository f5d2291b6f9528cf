import { baseMap } from "../../maps/base-map.js";
import { faceLayer } from "../../maps/face-layer.js";

const settings = JSON.parse(document.getElementById("map-settings").textContent);
const map = baseMap(document.getElementById("map"), settings, { scrollWheelZoom: false });
const style = { colour: "#7a0028" };
const names = [...document.querySelectorAll("#visits tbody th")];

faceLayer(map, settings.lines, () => style);
settings.points.forEach(([lon, lat], index) => {
  const icon = L.divIcon({ className: "visit", html: String(index + 1), iconSize: [24, 24] });
  L.marker([lat, lon], { icon, title: names[index].textContent, zIndexOffset: -index })
    .bindPopup(names[index].firstChild.cloneNode(true))
    .addTo(map);
});
