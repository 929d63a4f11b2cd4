// The legend, drawn with the chart's own glyphs. It names only what the chart has.

import { h } from "../../lib/dom.js";
import { isUncertain, isUnplanned } from "../../lib/marks.js";
import * as glyphs from "./glyphs.js";

const WIDTH = 22;
const order = (pen) => glyphs.work(pen, 0, WIDTH, 0, "order");
const setup = (pen) => glyphs.setup(pen, 0, WIDTH, 0, "order");
const actual = (pen) => {
  glyphs.actualSetup(pen, 0, 8, 0);
  glyphs.actualWork(pen, 8, WIDTH, 0);
};
const marked = (look) => (pen) => glyphs.actualWork(pen, 0, WIDTH, -8, look);
const outage = (pen) => glyphs.outage(pen, 0, WIDTH, 0);
const closed = (pen) => glyphs.closed(pen, 0, WIDTH, 0);
const anyBar = (test) => (scene) => scene.bars.some(test);
const anyRow = (test) => (scene) => scene.rows.some(test);

const ENTRIES = [
  ["Order", anyBar((bar) => bar.job.kind === "order"), order],
  ["Return", anyBar((bar) => bar.job.kind === "return"), (pen) => glyphs.work(pen, 0, WIDTH, 0, "return")],
  ["Setup", anyBar((bar) => bar.planned?.setup), setup],
  ["Wait", anyRow((row) => row.resting.length), (pen) => glyphs.wait(pen, 0, WIDTH, 0, false)],
  ["Late job", anyBar((bar) => bar.job.tardiness), order, (pen) => glyphs.late(pen, 0, WIDTH, 0)],
  ["Frozen", anyBar((bar) => bar.frozen), order, (pen) => glyphs.frozen(pen, 0, WIDTH, 0)],
  ["Pinned", anyBar((bar) => bar.pin), setup, (pen) => glyphs.pin(pen, WIDTH / 2, 0)],
  ["Reordered", (scene) => scene.moved?.size, setup, (pen) => glyphs.moved(pen, WIDTH / 2, 0)],
  ["Actual", anyBar((bar) => bar.actual), setup, actual],
  ["Inferred or doubtful", anyBar((bar) => isUncertain(bar.actual)), marked({ isUncertain: true })],
  ["Rework or extra step", anyBar((bar) => isUnplanned(bar.actual)), marked({ isUnplanned: true })],
  ["Due", anyRow((row) => row.job?.due != null), (pen) => glyphs.due(pen, WIDTH / 2, 0, false)],
  ["Outage", anyRow((row) => !row.operator && row.outages.length), outage],
  ["Absent", anyRow((row) => row.operator && row.outages.length), outage],
  ["Closed", anyRow((row) => !row.operator && row.closed.length), closed],
  ["Off shift", anyRow((row) => row.operator && row.closed.length), closed],
];

export function legendOf(scene) {
  return ENTRIES.filter(([, isShown]) => isShown(scene)).map(([name, , ...layers]) => {
    const swatch = h("canvas", { "aria-hidden": true });
    const pen = glyphs.penOf(swatch, WIDTH * 0.75, glyphs.ROW * 0.75);
    pen.scale(0.75, 0.75);
    for (const layer of layers) layer(pen);
    return h("li", swatch, name);
  });
}
