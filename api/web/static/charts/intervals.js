// Means with their confidence intervals, one to a row. A hollow dot is a difference that may be only noise.

import { fitted, svg } from "../lib/dom.js";
import { labelledTicks, scaleOf } from "./axes.js";

const [ROW, AXIS, VALUE_WIDTH, LETTER_WIDTH] = [30, 24, 104, 6.8];

/** Each row is {name, mean, low, high, tone}. A dashed line stands at `reference`. */
export function intervals(rows, measure, reference) {
  const ends = rows.map(({ mean, low, high }) => [low ?? mean, high ?? mean]);
  const height = rows.length * ROW + AXIS;
  return fitted(".plot", (width) => {
    const left = Math.min(0.36 * width, 20 + LETTER_WIDTH * Math.max(...rows.map((row) => row.name.length)));
    const x = scaleOf([reference, ...ends.flat()], left, width - VALUE_WIDTH);
    const vertical = (selector, at) => svg(selector, { x1: at, x2: at, y1: 0, y2: height - AXIS });
    const ticks = labelledTicks(measure, x, (width - left - VALUE_WIDTH) / 90).map(({ label, at }) => [
      vertical("line.grid", at),
      svg("text", { x: at, y: height - 7, "text-anchor": "middle" }, label),
    ]);
    const lines = rows.map(({ name, mean, tone }, index) => {
      const [y, [low, high]] = [(index + 0.5) * ROW, ends[index]];
      const letters = Math.floor((left - 12) / LETTER_WIDTH);
      return svg(
        "g",
        svg("title", `${name}: ${measure.format(mean)} (${measure.format(low)} to ${measure.format(high)})`),
        svg("text.name", { x: 0, y: y + 4 }, elided(name, letters)),
        svg(
          "g.interval",
          { class: tone },
          svg("path", { d: `M${x.at(low)} ${y - 4}v8m0 -4H${x.at(high)}m0 -4v8` }),
          svg("circle", { cx: x.at(mean), cy: y, r: 4 }),
        ),
        svg("text.name", { x: width, y: y + 4, "text-anchor": "end" }, measure.format(mean)),
      );
    });
    return svg("svg", { width, height }, ticks, vertical("line.reference", x.at(reference)), lines);
  });
}

/** Cut in the middle, because the variants of a sweep differ only at the end. */
function elided(name, letters) {
  const half = Math.max(1, Math.floor((letters - 1) / 2));
  return name.length > letters ? `${name.slice(0, half)}…${name.slice(-half)}` : name;
}
