/** Distances to block faces, and a drawing of the streets around one. A point is [longitude, latitude]. */
const METRES_PER_DEGREE = 111_195;
// Of the drawing's view box.
const [HALF_WIDTH, HALF_HEIGHT] = [110, 48];

/** Metres east and south of the origin. */
const from = ([lon0, lat0]) => {
  const east = METRES_PER_DEGREE * Math.cos((lat0 * Math.PI) / 180);
  return ([lon, lat]) => [(lon - lon0) * east, (lat0 - lat) * METRES_PER_DEGREE];
};

export const middle = (line) =>
  [0, 1].map((axis) => (line[(line.length - 1) >> 1][axis] + line[line.length >> 1][axis]) / 2);

export function metresTo(line, point) {
  const points = line.map(from(point));
  const gaps = points.map(([x, y], at) => {
    const [nextX, nextY] = points[at + 1] ?? [x, y];
    const [dx, dy] = [nextX - x, nextY - y];
    const along = Math.min(1, Math.max(0, -(x * dx + y * dy) / (dx * dx + dy * dy || 1)));
    return Math.hypot(x + along * dx, y + along * dy);
  });
  return Math.min(...gaps);
}

/** Returns a function that gives the point under a click. */
export function draw(svg, { streets, faces }, chosen, position, isCounted) {
  const centre = middle(chosen.line);
  const inMetres = from(centre);
  const reach = chosen.line
    .map(inMetres)
    .flatMap(([x, y]) => [x / HALF_WIDTH, y / HALF_HEIGHT].map(Math.abs));
  const metresPerUnit = Math.max(0.8, 1.3 * Math.max(...reach));
  const project = (point) => inMetres(point).map((metres) => metres / metresPerUnit);
  const near = ({ line }) => metresTo(line, centre) < 1.2 * HALF_WIDTH * metresPerUnit;
  const path = (line, kind) => shape("polyline", { class: kind, points: line.map(project).join(" ") });
  const shown = streets.filter(near);
  svg.replaceChildren(
    ...shown.map(({ line }) => path(line, "street")),
    ...faces.filter(near).map((face) => path(face.line, isCounted(face) ? "counted" : "face")),
    path(chosen.line, "chosen"),
    ...labels(shown, project),
  );
  if (position) svg.append(shape("circle", { r: 3.5, transform: `translate(${project(position)})` }));
  return ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    const [east, south] = project([centre[0] + 1, centre[1] + 1]);
    return [centre[0] + x / east, centre[1] + y / south];
  };
}

/** Each name once, where it fits, and clear of the others. */
function labels(streets, project) {
  const placed = new Map();
  for (const { name, line } of streets) {
    const [[x0, y0], [x1, y1]] = [line[0], line.at(-1)].map(project);
    const angle = Math.atan((y1 - y0) / (x1 - x0 || 1e-9));
    const [wide, high] = [Math.cos(angle), Math.sin(angle)].map(
      (part) => Math.abs(part) * 1.6 * name.length + 3,
    );
    const spot = [0.5, 0.3, 0.7, 0.15, 0.85]
      .map((share) => [x0 + share * (x1 - x0), y0 + share * (y1 - y0)])
      .find(([x, y]) => Math.abs(x) + wide < HALF_WIDTH && Math.abs(y) + high < HALF_HEIGHT);
    if (!name || !spot || placed.has(name)) continue;
    const clashes = (other) =>
      Math.abs(other.spot[0] - spot[0]) < other.wide + wide &&
      Math.abs(other.spot[1] - spot[1]) < other.high + high;
    if (![...placed.values()].some(clashes)) placed.set(name, { spot, angle, wide, high });
  }
  return [...placed].map(([name, { spot, angle }]) =>
    shape("text", { transform: `translate(${spot}) rotate(${(angle * 180) / Math.PI})` }, name),
  );
}

function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}
