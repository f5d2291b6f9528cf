/** How each status is drawn, back to front. Shapes differ as well as colours, for colour-blind readers. */
export const SYMBOLS = {
  closed: { label: "Out of service", colour: "#8a8f94", size: 0.7, shape: dash },
  free: { label: "Free, as far as known", colour: "#009e73", size: 0.6, shape: dot },
  taken: { label: "Seen taken", colour: "#d55e00", size: 1.5, shape: cross },
  parked: { label: "Parked", colour: "#0060a8", size: 1.5, shape: square },
  held: { label: "Held", colour: "#e69f00", size: 2.3, shape: diamond },
  car: { label: "Simulated car", colour: "#1b1f23", size: 1.7, shape: ring },
};

export function draw(context, symbol, points, radius) {
  context.beginPath();
  for (const { x, y } of points) symbol.shape(context, x, y, radius * symbol.size);
  context.fillStyle = symbol.colour;
  context.fill();
}

function dot(context, x, y, r) {
  context.moveTo(x + r, y);
  context.arc(x, y, r, 0, 2 * Math.PI);
}

function ring(context, x, y, r) {
  dot(context, x, y, r);
  context.arc(x, y, r / 2, 2 * Math.PI, 0, true);
}

function dash(context, x, y, r) {
  context.rect(x - r, y - r / 2, 2 * r, r);
}

function square(context, x, y, r) {
  context.rect(x - r, y - r, 2 * r, 2 * r);
}

function diamond(context, x, y, r) {
  context.moveTo(x, y - r);
  for (const [dx, dy] of [
    [r, 0],
    [0, r],
    [-r, 0],
  ])
    context.lineTo(x + dx, y + dy);
  context.closePath();
}

function cross(context, x, y, r) {
  context.rect(x - r, y - r / 3, 2 * r, (2 * r) / 3);
  context.rect(x - r / 3, y - r, (2 * r) / 3, 2 * r);
}
