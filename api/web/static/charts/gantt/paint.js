// Painting the rows of a Gantt chart. Only what is in view is painted, so size costs little.

import { isUncertain, isUnplanned } from "../../lib/marks.js";
import { placeOf } from "../../lib/words.js";
import { AXIS, paintAxis, paintGrid, paintLabels, paintMarker, ticksOf } from "./frame.js";
import * as glyphs from "./glyphs.js";
import { beginOf, restingAfter, worked } from "./model.js";

const { INK, ROW } = glyphs;
const DIMMED = 0.22;

/** `scene` holds the rows, scale, clock, size, scroll, and what is selected, moved or under the cursor. */
export function paint(pen, scene) {
  const { rows, height, scroll } = scene;
  const first = Math.floor(scroll / ROW);
  const inView = rows.slice(first, first + Math.ceil(height / ROW) + 1);
  const placed = inView.map((row, index) => [row, rowTop(first + index, scroll)]);
  const ticks = ticksOf(scene);
  paintGrid(pen, scene, ticks, placed);
  for (const [row, y] of placed) paintRow(pen, scene, row, y);
  paintRoute(pen, scene);
  paintCursor(pen, scene);
  paintLabels(pen, scene, placed);
  paintAxis(
    pen,
    scene,
    ticks,
    [scene.selected?.due, scene.now].filter((time) => time != null),
  );
  if (scene.selected?.due != null) paintMarker(pen, scene, scene.selected.due, "Due", INK.late, [4, 3]);
  if (scene.now != null) paintMarker(pen, scene, scene.now, "Now", INK.text, []);
}

export function rowTop(index, scroll) {
  return AXIS + index * ROW - scroll;
}

function paintRow(pen, scene, row, y) {
  const { scale } = scene;
  const [from, to] = scale.times;
  const shows = (begin, end) => end >= from && begin <= to;
  const planned = row.planned.filter((bar) => shows(bar.begin, bar.end));
  const x = (time) => scale.x(Math.min(Math.max(time, from), to));
  for (const [begin, end] of row.closed) if (shows(begin, end)) glyphs.closed(pen, x(begin), x(end), y);
  for (const [begin, end] of row.outages) if (shows(begin, end)) glyphs.outage(pen, x(begin), x(end), y);
  const dimmed = (bar) => (scene.selected && bar.job.id !== scene.selected.id ? DIMMED : 1);
  for (const bar of row.resting) {
    const { end, wait } = restingAfter(bar);
    pen.globalAlpha = dimmed(bar);
    if (shows(end, end + wait)) glyphs.wait(pen, x(end), x(end + wait), y, !row.job);
  }
  // Setups go first, so that none hides the work of a neighbour that is under a pixel wide.
  for (const layer of [paintSetup, paintWork, paintMarks]) {
    for (const bar of planned) {
      pen.globalAlpha = dimmed(bar);
      layer(pen, scene, bar, x, y, row);
    }
  }
  for (const bar of row.actual) {
    pen.globalAlpha = dimmed(bar);
    if (shows(beginOf(bar.actual), bar.actual.end)) paintActual(pen, bar.actual, x, y);
  }
  pen.globalAlpha = 1;
  if (row.job?.due != null) glyphs.due(pen, scale.x(row.job.due), y, row.job.tardiness > 0);
}

function paintSetup(pen, scene, { planned, job, begin }, x, y) {
  if (!planned.setup) return;
  for (const [a, b] of worked(begin, planned.start, planned.pauses))
    glyphs.setup(pen, x(a), x(b), y, job.kind);
}

function paintWork(pen, scene, { planned, job, begin, end, frozen }, x, y) {
  for (const [a, b] of worked(planned.start, end, planned.pauses)) glyphs.work(pen, x(a), x(b), y, job.kind);
  if (!frozen && !job.tardiness) return;
  for (const [a, b] of worked(begin, end, planned.pauses)) {
    if (frozen) glyphs.frozen(pen, x(a), x(b), y);
    if (job.tardiness) glyphs.late(pen, x(a), x(b), y);
  }
}

function paintActual(pen, actual, x, y) {
  const { start, end, pauses } = actual;
  for (const [a, b] of worked(beginOf(actual), start, pauses)) glyphs.actualSetup(pen, x(a), x(b), y);
  const look = actual.marks && { isUncertain: isUncertain(actual), isUnplanned: isUnplanned(actual) };
  for (const [a, b] of worked(start, end, pauses)) glyphs.actualWork(pen, x(a), x(b), y, look);
}

function paintMarks(pen, scene, bar, x, y, row) {
  const [x0, xStart, x1] = [x(bar.begin), x(bar.planned.start), x(bar.end)];
  const own = row.job ? [placeOf(bar), bar.station] : [bar.job.id];
  const names = bar.whole ? [`${bar.station} · ${bar.job.id}`, bar.station] : own;
  if (x1 - x0 > 20) names.some((name) => paintName(pen, bar, name, x, y));
  if (bar.pin) glyphs.pin(pen, xStart, y);
  if (scene.moved?.has(bar.key)) glyphs.moved(pen, (xStart + x1) / 2, y);
}

/** On the work if it fits there, or else on the setup. Gives whether it fitted. */
function paintName(pen, bar, name, x, y) {
  const { start, setup, pauses } = bar.planned;
  pen.font = glyphs.font(10.5, 500);
  const fits = ([a, b]) => x(b) - x(a) >= pen.measureText(name).width + 7;
  const onWork = worked(start, bar.end, pauses).find(fits);
  const part = onWork ?? (setup && worked(bar.begin, start, pauses).find(fits));
  if (!part) return false;
  if (bar.frozen) {
    pen.fillStyle = "#ffffffd9";
    pen.fillRect(x(part[0]) + 2, y + ROW / 2 - 6, pen.measureText(name).width + 3, 12);
  }
  pen.fillStyle = onWork && bar.job.kind === "order" && !bar.frozen ? INK.paper : INK.text;
  pen.fillText(name, x(part[0]) + 3.5, y + ROW / 2 + 0.5);
  return true;
}

/** The way of the selected job from station to station. */
function paintRoute(pen, { rows, scale, scroll, selected }) {
  if (!selected || rows[0]?.job) return;
  const stops = rows
    .flatMap((row, index) =>
      row.planned.filter((bar) => bar.job.id === selected.id).map((bar) => [bar, index]),
    )
    .sort(([a], [b]) => a.planned.start - b.planned.start);
  Object.assign(pen, { strokeStyle: "#1b243399", lineWidth: 1 });
  pen.beginPath();
  for (const [bar, index] of stops) {
    pen.lineTo(scale.x(bar.begin), rowTop(index, scroll) + ROW / 2);
    pen.moveTo(scale.x(bar.end), rowTop(index, scroll) + ROW / 2);
  }
  pen.stroke();
}

function paintCursor(pen, { cursor, scale, scroll }) {
  if (cursor?.bar)
    glyphs.outline(pen, scale.x(cursor.bar.begin), scale.x(cursor.bar.end), rowTop(cursor.row, scroll));
}
