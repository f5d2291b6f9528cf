/** Distances, and positions along a route. Points are `{lat, lon}`. */
const METRES_A_DEGREE = 111195;
const RADIANS = Math.PI / 180;

/** Metres east and north from one point to another. */
export function offset(from, to) {
  return [
    (to.lon - from.lon) * METRES_A_DEGREE * Math.cos(from.lat * RADIANS),
    (to.lat - from.lat) * METRES_A_DEGREE,
  ];
}

export function shifted(from, east, north) {
  return {
    lat: from.lat + north / METRES_A_DEGREE,
    lon: from.lon + east / METRES_A_DEGREE / Math.cos(from.lat * RADIANS),
  };
}

export const distance = (from, to) => Math.hypot(...offset(from, to));
export const bearing = (from, to) => (Math.atan2(...offset(from, to)) / RADIANS + 360) % 360;
export const pointsOf = (route) => route.geometry.coordinates.map(([lon, lat]) => ({ lat, lon }));

/** How far along the route the point is, and how far off it. Where a route passes twice, the first pass. */
export function locate(route, point) {
  const points = pointsOf(route);
  let best = { along_m: 0, off_m: distance(points[0], point) };
  let start_m = 0;
  for (let i = 1; i < points.length; i++) {
    const [dx, dy] = offset(points[i - 1], points[i]);
    const [x, y] = offset(points[i - 1], point);
    const length = Math.hypot(dx, dy);
    const share = length ? Math.min(1, Math.max(0, (x * dx + y * dy) / length ** 2)) : 0;
    const off_m = Math.hypot(x - share * dx, y - share * dy);
    const along_m = start_m + share * length;
    if (off_m < best.off_m - Math.min(10, (along_m - best.along_m) / 20)) best = { along_m, off_m };
    start_m += length;
  }
  return best;
}

/** The point so far along the route, with the `heading` there, and the points that follow it. */
export function walkAlong(route, along_m) {
  const points = pointsOf(route);
  for (let i = 1; i < points.length; i++) {
    const length = distance(points[i - 1], points[i]);
    if (length && (along_m <= length || i === points.length - 1)) {
      const [dx, dy] = offset(points[i - 1], points[i]).map((part) => part * Math.min(1, along_m / length));
      return {
        ...shifted(points[i - 1], dx, dy),
        heading: bearing(points[i - 1], points[i]),
        rest: points.slice(i),
      };
    }
    along_m -= length;
  }
  return { ...points.at(-1), heading: null, rest: [] };
}
