// The answer to "whom should we train on what?": the best lessons with their gains, and the others.

import { SHARES, durations } from "../charts/axes.js";
import { intervals } from "../charts/intervals.js";
import { h } from "../lib/dom.js";
import { table } from "../lib/parts.js";
import { count, percent, signed } from "../lib/words.js";
import { TONES, changeOf } from "./comparison.js";

export const FIGURES = {
  total_tardiness: "Total tardiness",
  on_time_share: "On time",
  makespan: "Makespan",
  flow_time: "Flow time",
};
const OTHERS_SHOWN = 10;

export function ranking(result, { clock, board }) {
  const somebody = (id) => (board.operators.some(({ pool }) => pool === id) ? `One of ${id}` : id);
  const { lessons, others, by } = result;
  const measure = by === "on_time_share" ? SHARES : durations(clock);
  const gains = { ...measure, format: (value) => signed(value, measure.format) };
  const rows = lessons.map(({ operator, station, gain }) => ({
    ...gain,
    name: `${somebody(operator)} learns ${station}`,
    tone: TONES[gain.verdict],
  }));
  const who = [
    { title: "Operator", cell: (each) => h("strong", somebody(each.operator)) },
    { title: "Learns", cell: (each) => each.station },
  ];
  const confirmed = { title: "Gain", numeric: true, cell: (each) => changeOf(each.gain, measure.format) };
  const screened = [
    { title: "Rough gain", numeric: true, cell: (each) => gains.format(each.gain) },
    { title: "Replications", numeric: true, cell: (each) => each.replications },
  ];
  return h(
    ".stack.part",
    h("p", h("strong", result.sentence)),
    lessons.length > 0 && [
      h("h3", `${FIGURES[by]}: the gain of each lesson`),
      h(".pair.apart", intervals(rows, gains, 0), table([...who, confirmed], lessons)),
      h("p.quiet", basisOf(result)),
    ],
    others.length > 0 &&
      h(
        "details",
        h("summary", `${count(others.length, "other lesson")}, screened under ${result.screened_under}`),
        table([...who, ...screened], others, OTHERS_SHOWN),
      ),
  );
}

function basisOf({ deterministic, replications, confidence, others }) {
  if (deterministic) return "Nothing in this shop is random, so each lesson was simulated once.";
  const fresh = others.length > 0 ? " that had no part in choosing these lessons" : "";
  const sure = `With ${percent(confidence)} confidence, all the intervals hold.`;
  return `From ${count(replications, "replication")}${fresh}. ${sure}`;
}
