// How each thing looks on a Gantt chart. Every one has a shape or a pattern of its own, not only a colour.
// A glyph fills the span from x0 to x1 of the row whose top is at y.

export const ROW = 32;
export const BAR_TOP = 7;
export const BAR_HEIGHT = 18;
export const INK = {
  text: "#1b2433",
  quiet: "#5d6879",
  line: "#e6e9ef",
  paper: "#ffffff",
  order: "#3b68c9",
  orderSetup: "#dbe4f6",
  return: "#0f8575",
  returnFill: "#effaf7",
  returnSetup: "#d5ece7",
  actual: "#364256",
  unplanned: "#c2571a",
  late: "#d6452b",
  moved: "#8a3fd1",
  wait: "#a86a00",
};
const FAMILY = "Inter, system-ui, sans-serif";

export function font(size, weight = 400) {
  return `${weight} ${size}px ${FAMILY}`;
}

export function setup(pen, x0, x1, y, kind) {
  pen.fillStyle = kind === "return" ? INK.returnSetup : INK.orderSetup;
  pen.fillRect(x0, y + BAR_TOP, x1 - x0, BAR_HEIGHT);
}

/** An order is solid, a return is hollow. */
export function work(pen, x0, x1, y, kind) {
  const width = Math.max(0.6, x1 - x0 - (x1 - x0 > 4 ? 1 : 0));
  pen.fillStyle = INK[kind];
  pen.fillRect(x0, y + BAR_TOP, width, BAR_HEIGHT);
  if (kind !== "return") return;
  const edge = width > 3.5 ? 1.25 : 0;
  pen.fillStyle = INK.returnFill;
  pen.globalAlpha /= edge ? 1 : 2;
  pen.fillRect(x0 + edge, y + BAR_TOP + 2, width - 2 * edge, BAR_HEIGHT - 4);
  pen.globalAlpha *= edge ? 1 : 2;
}

export function late(pen, x0, x1, y) {
  pen.fillStyle = INK.late;
  pen.fillRect(x0, y + BAR_TOP - 3.5, Math.max(1, x1 - x0 - 1), 2.5);
}

export function frozen(pen, x0, x1, y) {
  pen.fillStyle = pattern(pen, "frozen");
  pen.fillRect(x0, y + BAR_TOP, Math.max(1, x1 - x0), BAR_HEIGHT);
}

export function actualSetup(pen, x0, x1, y) {
  pen.fillStyle = INK.actual;
  pen.fillRect(x0, y + BAR_TOP + BAR_HEIGHT + 1, x1 - x0, 1);
}

/** Uncertain work is hollow. Unplanned work has no bar above it, and rises into that place. */
export function actualWork(pen, x0, x1, y, { isUncertain, isUnplanned } = {}) {
  const [width, height] = [Math.max(0.6, x1 - x0 - 0.5), isUnplanned ? 11 : 5];
  const top = y + BAR_TOP + BAR_HEIGHT + 4 - height;
  pen.fillStyle = isUnplanned ? INK.unplanned : INK.actual;
  pen.fillRect(x0, top, width, height);
  if (!isUncertain || width < 3) return;
  pen.fillStyle = INK.paper;
  pen.fillRect(x0 + 1, top + 1, width - 2, height - 2);
}

/** The job rests, and holds no unit: so on a unit's row the line runs `below` the bars. */
export function wait(pen, x0, x1, y, below) {
  const level = y + (below ? ROW - 2 : ROW / 2);
  pen.fillStyle = INK.wait;
  // Dashes keep to one grid, so that waits which overlap stay dashed.
  for (let x = 6 * Math.ceil(x0 / 6); x < x1; x += 6) pen.fillRect(x, level - 1, Math.min(3.5, x1 - x), 2);
  pen.fillRect(x1 - 1.5, level - 4, 1.5, below ? 5 : 8);
}

export function closed(pen, x0, x1, y) {
  pen.fillStyle = pattern(pen, "closed");
  pen.fillRect(x0, y, x1 - x0, ROW);
}

export function outage(pen, x0, x1, y) {
  pen.fillStyle = pattern(pen, "outage");
  pen.fillRect(x0, y + 2, Math.max(2, x1 - x0), ROW - 4);
}

export function pin(pen, x, y) {
  pen.fillStyle = INK.text;
  pen.fillRect(x - 0.75, y + 4, 1.5, 12);
  pen.beginPath();
  pen.arc(x, y + 5, 4, 0, 2 * Math.PI);
  pen.fill();
}

export function moved(pen, x, y) {
  polygon(pen, INK.moved, [
    [x - 4.5, y + 1],
    [x + 4.5, y + 1],
    [x, y + 9],
  ]);
}

export function due(pen, x, y, isLate) {
  const middle = y + ROW / 2;
  polygon(pen, isLate ? INK.late : INK.quiet, [
    [x - 5, middle],
    [x, middle - 6],
    [x + 5, middle],
    [x, middle + 6],
  ]);
}

export function outline(pen, x0, x1, y) {
  pen.strokeStyle = INK.text;
  pen.lineWidth = 2;
  pen.strokeRect(x0 - 1, y + BAR_TOP - 1, Math.max(1, x1 - x0) + 2, BAR_HEIGHT + 2);
}

function polygon(pen, colour, corners) {
  pen.fillStyle = colour;
  pen.beginPath();
  for (const corner of corners) pen.lineTo(...corner);
  pen.fill();
}

const TILES = {
  closed: { ground: "#f2f4f7", ink: "#cdd3dc", path: "M-1 1l2-2M0 8l8-8M7 9l2-2" },
  outage: { ground: "#fdece8", ink: INK.late, path: "M0 0l8 8M8 0l-8 8" },
  frozen: { ground: "#ffffff73", ink: "#1b243359", path: "M1 2h2M5 6h2", width: 2 },
};
const patterns = new Map();

function pattern(pen, name) {
  if (!patterns.has(name)) {
    const tile = Object.assign(document.createElement("canvas"), { width: 16, height: 16 }).getContext("2d");
    tile.scale(2, 2);
    tile.fillStyle = TILES[name].ground;
    tile.fillRect(0, 0, 8, 8);
    tile.strokeStyle = TILES[name].ink;
    tile.lineWidth = TILES[name].width ?? 1;
    tile.stroke(new Path2D(TILES[name].path));
    patterns.set(name, pen.createPattern(tile.canvas, "repeat"));
    patterns.get(name).setTransform(new DOMMatrix().scale(0.5));
  }
  return patterns.get(name);
}

/** Size the canvas for the screen's density, and give a pen that draws in CSS pixels. */
export function penOf(canvas, width, height) {
  const density = window.devicePixelRatio || 1;
  Object.assign(canvas, { width: Math.round(width * density), height: Math.round(height * density) });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.textBaseline = "middle";
  return pen;
}
