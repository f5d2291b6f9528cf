/** The demo's stand-in for a phone in a car: it follows the route, faster than life. */
import { distance, locate, shifted, walkAlong } from "../geometry.js";
import { config } from "../page.js";
import * as location from "./location.js";

const STEP_MS = 250;
const [CRUISE_MPS, APPROACH_MPS, APPROACH_M] = [40, 16, 120];
const START_M = 650;
let timer = null;

/** A point some way from the destination, on the side where the region's streets are. */
export function startFor(place) {
  const [west, south, east, north] = config.regions[0].box;
  const middle = { lat: (south + north) / 2, lon: (west + east) / 2 };
  const corners = [
    [-1, -1],
    [1, -1],
    [-1, 1],
    [1, 1],
  ].map(([x, y]) => shifted(place, 0.7 * START_M * x, 0.7 * START_M * y));
  return corners.sort((a, b) => distance(a, middle) - distance(b, middle))[0];
}

/** `routeNow` gives the latest route. Null stops the car. */
export function drive(routeNow) {
  if (Boolean(routeNow) === (timer !== null)) return;
  timer = routeNow ? setInterval(() => step(routeNow()), STEP_MS) : (clearInterval(timer) ?? null);
}

function step(route) {
  if (!route) return;
  const here = location.latest ? locate(route, location.latest).along_m : 0;
  const speed_mps = route.distance_m - here > APPROACH_M ? CRUISE_MPS : APPROACH_MPS;
  // It stops just short, since a space behind the car is a drive round the block.
  const along_m = Math.max(here, Math.min(route.distance_m - 3, here + (speed_mps * STEP_MS) / 1000));
  const { lat, lon, heading } = walkAlong(route, along_m);
  location.announce({
    at: Date.now(),
    lat,
    lon,
    heading,
    accuracy_m: 5,
    speed_mps: along_m > here ? speed_mps : 0,
  });
}
