/** The server leaves out the routes that the phone holds. This makes such an answer whole again. */
import { distance, pointsOf } from "../geometry.js";

// As on the server, a stretch is ahead until its end is this far behind.
const BESIDE_M = 7.5;

/** `held` is the whole answer whose key was named. Its routes lose what the car has since driven. */
export function withRoutes(answer, held) {
  if (!answer.unchanged) return answer;
  const driven_m = Math.max(0, (held.search ?? held.route).distance_m - answer.unchanged.ahead_m);
  const search = held.search && searchAfter(held.search, driven_m);
  return { ...answer, unchanged: null, route: wayAfter(held.route, driven_m), search, walk: held.walk };
}

function searchAfter(search, driven_m) {
  const stretches = search.stretches
    .map((each) => ({ ...each, from_m: Math.max(0, each.from_m - driven_m), to_m: each.to_m - driven_m }))
    .filter(({ to_m }) => to_m > -BESIDE_M);
  const chance = 1 - stretches.reduce((missed, stretch) => missed * (1 - stretch.chance), 1);
  return stretches.length ? { ...wayAfter(search, driven_m), chance, stretches } : null;
}

function wayAfter(way, driven_m) {
  const share = way.distance_m > driven_m ? driven_m / way.distance_m : 1;
  return {
    ...way,
    distance_m: way.distance_m * (1 - share),
    duration_s: way.duration_s * (1 - share),
    geometry: { ...way.geometry, coordinates: lineAfter(way, share) },
    steps: way.steps
      .map((step) => ({ ...step, after_m: step.after_m - driven_m }))
      .filter(({ after_m }) => after_m >= 0),
  };
}

/** By its share of the length, since the server's metres are not quite the phone's. */
function lineAfter(way, share) {
  const [points, { coordinates }] = [pointsOf(way), way.geometry];
  const pieces_m = points.slice(1).map((point, i) => distance(points[i], point));
  let [first, rest_m] = [0, share * pieces_m.reduce((sum, each) => sum + each, 0)];
  while (first < pieces_m.length - 1 && rest_m >= pieces_m[first]) rest_m -= pieces_m[first++];
  const [from, to] = coordinates.slice(first);
  const part = Math.min(1, rest_m / (pieces_m[first] || 1));
  return [from.map((degrees, i) => degrees + part * (to[i] - degrees)), ...coordinates.slice(first + 1)];
}
