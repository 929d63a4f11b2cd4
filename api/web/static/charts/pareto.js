// The front: each plan's makespan against its total tardiness. Its points work as radio buttons.

import { fitted, svg } from "../lib/dom.js";
import { durations, labelledTicks, moments, scaleOf } from "./axes.js";

const HEIGHT = 220;
const [LEFT, RIGHT, TOP, BOTTOM] = [66, 16, 26, 40];
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export function pareto(front, chosen, clock, onChoose) {
  const measure = durations(clock);
  let points = [];

  function mark() {
    points.forEach((point, index) => {
      point.setAttribute("aria-checked", index === chosen);
      point.setAttribute("tabindex", index === chosen ? 0 : -1);
    });
  }

  function choose(index) {
    if (!points[index]) return;
    chosen = index;
    mark();
    points[index].focus();
    onChoose(index);
  }

  function onkeydown(event) {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    choose(chosen + STEPS[event.key]);
  }

  function point(plan, index, [cx, cy]) {
    const label = `Makespan ${measure.format(plan.makespan)}, tardiness ${measure.format(plan.total_tardiness)}`;
    return svg(
      "g.point",
      { role: "radio", "aria-label": label, onclick: () => choose(index) },
      svg("title", label),
      svg("circle.halo", { cx, cy, r: 12 }),
      svg("circle.dot", { cx, cy, r: 4.5 }),
    );
  }

  return fitted(".plot", (width) => {
    const x = scaleOf(
      front.map((plan) => plan.makespan),
      LEFT,
      width - RIGHT,
    );
    const y = scaleOf(
      front.map((plan) => plan.total_tardiness),
      HEIGHT - BOTTOM,
      TOP,
    );
    const places = front.map((plan) => [x.at(plan.makespan), y.at(plan.total_tardiness)]);
    points = front.map((plan, index) => point(plan, index, places[index]));
    mark();
    return svg(
      "svg",
      { width, height: HEIGHT, role: "radiogroup", "aria-label": "Plans on the front", onkeydown },
      svg("g", { "aria-hidden": true }, axes(clock, x, y, width)),
      svg("polyline.front", { points: places.join(" ") }),
      points,
    );
  });
}

function axes(clock, x, y, width) {
  const [across, title] = clock.hasDates ? [moments(clock), "Last job ends"] : [durations(clock), "Makespan"];
  const ticks = (measure, scale, most) =>
    labelledTicks(measure, scale, most).filter(({ value }) => value >= 0);
  return [
    ticks(across, x, (width - LEFT - RIGHT) / 56).map(({ label, at }) => [
      svg("line.grid", { x1: at, x2: at, y1: TOP, y2: HEIGHT - BOTTOM }),
      svg("text", { x: at, y: HEIGHT - BOTTOM + 16, "text-anchor": "middle" }, label),
    ]),
    ticks(durations(clock), y, 5).map(({ label, at }) => [
      svg("line.grid", { x1: LEFT, x2: width - RIGHT, y1: at, y2: at }),
      svg("text", { x: LEFT - 8, y: at + 4, "text-anchor": "end" }, label),
    ]),
    svg("text.name", { x: 0, y: 12 }, "Total tardiness"),
    svg("text.name", { x: width - RIGHT, y: HEIGHT - 4, "text-anchor": "end" }, title),
  ];
}
