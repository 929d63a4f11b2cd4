// The frame of a Gantt chart: its time axis, grid, row labels and markers.

import { INK, ROW, font } from "./glyphs.js";

export const AXIS = 42;
const TICK_GAP = 76;
const PILL = 34;

/** Round times that are not folded away, and far enough apart to be read. */
export function ticksOf({ scale, clock }) {
  const [from, to] = scale.times;
  const isFolded = (time) => scale.folds.some(([begin, end]) => begin <= time && time < end);
  const least = (scale.span * TICK_GAP) / scale.width;
  const round = clock.ticks(from, to, least).filter((tick) => !isFolded(tick.time));
  const openings = (scale.folds.length ? [0, ...scale.folds.map(([, end]) => end)] : [])
    .filter((time) => from <= time && time <= to && !isFolded(time))
    .map((time) => ({ time, label: clock.timeOfDay(time), day: clock.day(time) }));
  const kept = [];
  for (const tick of [...openings, ...round]) {
    const x = scale.x(tick.time);
    if (kept.every((other) => Math.abs(other.x - x) > 0.85 * TICK_GAP)) kept.push({ ...tick, x });
  }
  return kept.sort((a, b) => a.x - b.x);
}

export function paintGrid(pen, { width, height }, ticks, placed) {
  pen.fillStyle = INK.paper;
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = "#f0f2f6";
  for (const { x } of ticks) pen.fillRect(Math.round(x), AXIS, 1, height);
  for (const [, y] of placed) pen.fillRect(0, y + ROW - 1, width, 1);
}

export function paintLabels(pen, { scale, height, selected }, placed) {
  pen.fillStyle = INK.paper;
  pen.fillRect(0, 0, scale.left, height);
  pen.fillStyle = INK.line;
  pen.fillRect(scale.left - 1, AXIS, 1, height);
  for (const [row, y] of placed) {
    const isLate = row.job?.tardiness > 0;
    pen.globalAlpha = selected && row.job && row.job.id !== selected.id ? 0.45 : 1;
    Object.assign(pen, { font: font(12, 600), fillStyle: INK.text });
    const label = shortened(pen, row.label, scale.left - 24);
    const x = 16 + pen.measureText(label).width + 7;
    pen.fillText(label, 16, y + ROW / 2);
    Object.assign(pen, { font: font(12), fillStyle: isLate ? INK.late : INK.quiet });
    const detail = [row.detail, isLate && "late"].filter(Boolean).join(" · ");
    pen.fillText(shortened(pen, detail, scale.left - x - 8), x, y + ROW / 2);
  }
  pen.globalAlpha = 1;
}

/** The room that the labels want, up to a quarter of the chart. */
export function labelWidth(pen, rows, width) {
  pen.font = font(12, 500);
  const words = rows
    .slice(0, 300)
    .map((row) => `${row.label} ${row.detail ?? ""}${row.job ? " · late" : ""}`);
  return Math.min(width / 4, 32 + Math.max(44, ...words.map((each) => pen.measureText(each).width)));
}

function shortened(pen, text, room) {
  if (pen.measureText(text).width <= room) return text;
  let kept = text.slice(0, 60);
  while (kept && pen.measureText(`${kept}…`).width > room) kept = kept.slice(0, -1);
  return kept && `${kept.trimEnd()}…`;
}

/** A tick's label gives way to the `markers`, which are times. */
export function paintAxis(pen, { width, clock, scale }, ticks, markers) {
  pen.fillStyle = INK.paper;
  pen.fillRect(0, 0, width, AXIS);
  pen.fillStyle = INK.line;
  pen.fillRect(0, AXIS - 1, width, 1);
  Object.assign(pen, { font: font(11), fillStyle: INK.quiet });
  pen.fillText(shortened(pen, clock.timezone ?? `Time (${clock.unit})`, scale.left - 20), 16, 30);
  ticks.forEach(({ x, label, day }, index) => {
    pen.fillStyle = INK.line;
    pen.fillRect(Math.round(x), AXIS - 18, 1, 18);
    Object.assign(pen, { font: font(11), fillStyle: INK.quiet });
    const right = x + 4 + pen.measureText(label).width;
    if (right > width) return;
    const isCovered = markers.some(
      (time) => scale.x(time) > x - PILL / 2 && scale.x(time) < right + PILL / 2,
    );
    if (!isCovered) pen.fillText(label, x + 4, 30);
    Object.assign(pen, { font: font(11, 600), fillStyle: INK.text });
    if (day !== ticks[index - 1]?.day) pen.fillText(day, x + 4, 13);
  });
}

export function paintMarker(pen, { scale, width, height }, time, name, colour, dashes) {
  const x = Math.round(scale.x(time));
  if (x < scale.left - 1 || x > width) return;
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.5, font: font(10, 600) });
  pen.setLineDash(dashes);
  pen.beginPath();
  pen.moveTo(x, AXIS);
  pen.lineTo(x, height);
  pen.stroke();
  pen.setLineDash([]);
  const left = Math.min(x - PILL / 2, width - PILL);
  pen.beginPath();
  pen.roundRect(left, AXIS - 19, PILL, 18, 5);
  pen.fill();
  pen.fillStyle = INK.paper;
  pen.fillText(name, left + (PILL - pen.measureText(name).width) / 2, AXIS - 9.5);
}
