// One part's stock over time, as steps. What is projected is dashed, and a time without any is marked.

import { fitted, svg } from "../lib/dom.js";
import { multiples, roundStep } from "../lib/ticks.js";
import { count, number } from "../lib/words.js";
import { durations, labelledTicks, moments } from "./axes.js";

const HEIGHT = 132;
const [LEFT, RIGHT, TOP, BOTTOM] = [40, 8, 8, 26];
const MOST_DOTS = 150;

/** Each stretch of unchanged stock between two times, as {from, to, stock}. */
function stretches(levels, begin, end) {
  return levels
    .map(([at, stock], index) => ({
      from: Math.max(at, begin),
      to: Math.min(levels[index + 1]?.[0] ?? end, end),
      stock,
    }))
    .filter((each) => each.from <= each.to);
}

/** `span` is {begin, now, end}, and is the same for all the parts that are shown together. */
export function stockChart({ part, levels, peaks }, purchases, { begin, now, end }, clock) {
  const isShown = ([time]) => begin <= time && time <= end;
  const [held, changes, passing] = [
    stretches(levels, begin, end),
    levels.filter(isShown),
    peaks.filter(isShown),
  ];
  const heights = [...held.map((each) => each.stock), ...passing.map(([, stock]) => stock)];
  const top = heights.reduce((most, stock) => Math.max(most, stock), 1);
  const y = (stock) => HEIGHT - BOTTOM - (stock / top) * (HEIGHT - BOTTOM - TOP);
  return fitted(".plot.stock", (width) => {
    const at = (time) => LEFT + ((time - begin) / (end - begin)) * (width - LEFT - RIGHT);
    const corners = (from, to) =>
      stretches(levels, from, to).map(
        (each) => `${at(each.from)},${y(each.stock)} ${at(each.to)},${y(each.stock)}`,
      );
    const none = held.filter((each) => each.stock === 0 && each.from < each.to);
    const dot = ([time, stock]) =>
      svg(
        "circle.change",
        { cx: at(time), cy: y(stock), r: 4 },
        svg("title", `${clock.moment(time)}: ${number(stock)}`),
      );
    const order = ({ quantity, order_by: by, at: needed }) =>
      svg(
        "path.order",
        { d: `M${at(Math.max(by, begin))},${y(0) + 1} l4,7 h-8 z` },
        svg("title", `Order ${number(quantity)} by ${clock.moment(by)}, for ${clock.moment(needed)}`),
      );
    const label = `Stock of ${part}: ${count(changes.length, "change")}, the highest ${number(top)}`;
    return svg(
      "svg",
      { width, height: HEIGHT, role: "img", "aria-label": label },
      none.map(({ from, to }) =>
        svg("rect.none", { x: at(from), width: at(to) - at(from), y: TOP, height: y(0) - TOP }),
      ),
      axes(clock, { low: begin, high: end, at }, top, y, width),
      held.length > 0 &&
        svg("polygon.held", {
          points: `${at(held[0].from)},${y(0)} ${corners(begin, end).join(" ")} ${at(end)},${y(0)}`,
        }),
      now > begin && svg("polyline.level", { points: corners(begin, now).join(" ") }),
      now < end && svg("polyline.level.ahead", { points: corners(now, end).join(" ") }),
      begin < now && now < end && svg("line.reference", { x1: at(now), x2: at(now), y1: 0, y2: y(0) }),
      passing.map(([time, stock]) =>
        svg("line.peak", { x1: at(time), x2: at(time), y1: y(stock), y2: y(0) }),
      ),
      changes.length <= MOST_DOTS && changes.map(dot),
      purchases.map(order),
    );
  });
}

function axes(clock, x, top, y, width) {
  const across = clock.hasDates ? moments(clock) : durations(clock);
  return [
    labelledTicks(across, x, (width - LEFT - RIGHT) / 72).map(({ label, at }) => [
      svg("line.grid", { x1: at, x2: at, y1: TOP, y2: y(0) }),
      svg("text", { x: at, y: HEIGHT - 6, "text-anchor": "middle" }, label),
    ]),
    multiples(Math.max(1, roundStep(top / 3)), 0, top).map((stock) => [
      svg("line.grid", { x1: LEFT, x2: width - RIGHT, y1: y(stock), y2: y(stock) }),
      svg("text", { x: LEFT - 6, y: y(stock) + 4, "text-anchor": "end" }, number(stock)),
    ]),
  ];
}
