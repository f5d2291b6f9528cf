/** "Where to?" */
import { call } from "../api.js";
import * as location from "../device/location.js";
import { fill } from "../format.js";
import * as map from "../map.js";
import { config, element, showScreen, write } from "../page.js";
import * as store from "../store.js";

const PAUSE_MS = 150;
const RECENT = 4;
const query = element("query");
let choose;
let timer;

export function setUp(onChoice) {
  choose = onChoice;
  query.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS);
  });
  element("search-form").addEventListener("submit", async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await search();
    if (query.value.trim()) element("results").querySelector("button")?.click();
  });
}

export function show() {
  if (element("search").hidden) {
    query.value = "";
    search();
  }
  showScreen("search");
  map.draw({});
  const [west, south, east, north] = config.regions[0]?.box ?? [];
  map.frame(
    "search",
    config.regions.length
      ? [
          { lat: south, lon: west },
          { lat: north, lon: east },
        ]
      : [],
  );
}

export function remember(place) {
  const others = store.load("recent", []).filter((old) => old.lat !== place.lat || old.lon !== place.lon);
  store.save("recent", [place, ...others].slice(0, RECENT));
}

async function search() {
  const text = query.value.trim();
  if (!config.regions.length) return list([], gettext("This service covers no streets yet."));
  if (!text)
    return list(
      store.load("recent", []).map((place) => ({ ...place, kind: "recent" })),
      gettext("Or tap the map."),
    );
  let [places, hint] = [[], ""];
  try {
    ({ places } = await call("POST", "places/", { text, near: location.latest ?? map.middle() }));
    if (!places.length) hint = gettext("Nothing found. Try the street's name, or tap the map.");
  } catch (error) {
    hint = `${error.message} ${gettext("Try again in a moment.")}`;
  }
  if (text === query.value.trim()) list(places, hint);
}

function list(places, hint) {
  element("results").replaceChildren(...places.map(row));
  write("search-hint", hint);
}

function row({ kind, name, detail = "", lat, lon }) {
  const item = element("result").content.cloneNode(true);
  if (kind === "street" && detail) detail = fill(gettext("near %(street)s"), { street: detail });
  item.querySelector("use").setAttribute("href", `#i-${kind}`);
  item.querySelector("strong").textContent = name;
  item.querySelector("small").textContent = detail;
  item.querySelector("button").addEventListener("click", () => choose({ name, detail, lat, lon }));
  return item;
}
