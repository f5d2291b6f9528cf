/** How each status is drawn, back to front. Shapes differ as well as colours, for colour-blind readers. */
export const SYMBOLS = {
  unknown: { colour: "#7d858d", size: 0.5, shape: dot },
  closed: { colour: "#1b1f23", size: 1.1, shape: dash },
  free: { colour: "#009e73", size: 1.7, shape: triangle },
  taken: { colour: "#d55e00", size: 1.5, shape: cross },
  parked: { colour: "#0060a8", size: 1.3, shape: square },
  held: { colour: "#e69f00", size: 2.1, shape: diamond },
  car: { colour: "#1b1f23", size: 1.7, shape: ring },
};

export const radiusAt = (zoom) => Math.min(7, Math.max(2.2, 3 * 1.5 ** (zoom - 17)));

export function draw(context, symbol, points, radius) {
  context.beginPath();
  for (const { x, y } of points) symbol.shape(context, x, y, radius * symbol.size);
  context.fillStyle = symbol.colour;
  context.fill();
}

/** Each entry has a `label`, and is a symbol or the style of a line. */
export function showLegend(entries) {
  const legend = document.getElementById("legend");
  if (legend.textContent === entries.map(({ label }) => label).join("")) return;
  legend.replaceChildren(
    ...entries.map((entry) => {
      const sample = Object.assign(document.createElement("canvas"), { width: 26, height: 20 });
      if (entry.shape) draw(sample.getContext("2d"), entry, [{ x: 13, y: 10 }], 4);
      else
        stroke(sample.getContext("2d"), entry, [
          [
            { x: 2, y: 10 },
            { x: 24, y: 10 },
          ],
        ]);
      const item = document.createElement("li");
      item.append(sample, entry.label);
      return item;
    }),
  );
}

export function stroke(context, { colour, width, dashes }, lines) {
  context.beginPath();
  for (const line of lines) {
    context.moveTo(line[0].x - 0.5, line[0].y);
    for (const { x, y } of line) context.lineTo(x, y);
  }
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.setLineDash(dashes);
  context.stroke();
}

function dot(context, x, y, r) {
  context.moveTo(x + r, y);
  context.arc(x, y, r, 0, 2 * Math.PI);
}

export function ring(context, x, y, r) {
  dot(context, x, y, r);
  context.arc(x, y, r / 2, 2 * Math.PI, 0, true);
}

function dash(context, x, y, r) {
  context.rect(x - r, y - r / 3, 2 * r, (2 * r) / 3);
}

function square(context, x, y, r) {
  context.rect(x - r, y - r, 2 * r, 2 * r);
}

function polygon(context, x, y, corners) {
  context.moveTo(x + corners[0][0], y + corners[0][1]);
  for (const [dx, dy] of corners) context.lineTo(x + dx, y + dy);
  context.closePath();
}

function diamond(context, x, y, r) {
  polygon(context, x, y, [
    [0, -r],
    [r, 0],
    [0, r],
    [-r, 0],
  ]);
}

function triangle(context, x, y, r) {
  polygon(context, x, y, [
    [0, -r],
    [r, 0.8 * r],
    [-r, 0.8 * r],
  ]);
}

function cross(context, x, y, r) {
  context.rect(x - r, y - r / 3, 2 * r, (2 * r) / 3);
  context.rect(x - r / 3, y - r, (2 * r) / 3, 2 * r);
}
