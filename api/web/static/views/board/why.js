// Where a job's time goes, whom it waits behind, and the chain of operations that holds it.

import { shareBar } from "../../charts/bars.js";
import { h } from "../../lib/dom.js";
import { placeOf } from "../../lib/words.js";

const PARTS = [
  ["work", "work", "Work"],
  ["rework", "rework", "Rework"],
  ["extra_work", "rework", "Extra steps"],
  ["setups", "setup", "Setups"],
  ["waiting", "wait", "Waiting"],
  ["operators", "person", "Waiting for an operator"],
  ["missing_parts", "parts", "Waiting for parts"],
  ["resting", "rest", "Resting"],
  ["other_jobs", "job", "Waiting for other jobs"],
  ["outages", "down", "Outages"],
  ["closed", "closed", "Closed hours"],
];
const REASONS = { flow_rule: "by the flow rule", pinned: "for its pin", idle: "for its turn" };
const OPERATOR_WAS = {
  operator_busy: "busy with",
  operator_absent: "absent",
  operator_off_shift: "off shift",
};
const WAITS_SHOWN = 3;

function waitOf({ behind, reason, operator, part, ...place }) {
  if (part) return `At ${placeOf(place)} for ${part}`;
  if (reason === "rework_room") return `At ${placeOf(place)}, in case ${behind} needs rework`;
  const why = operator
    ? [`for ${operator},`, OPERATOR_WAS[reason], behind]
    : [behind ? `behind ${behind}` : REASONS[reason]];
  return [`At ${placeOf(place)}`, ...why].filter(Boolean).join(" ");
}

export function explanation({ jobs: [job], bottleneck }, clock) {
  if (!job) return null;
  if (job.short.length > 0) return h("section.part", h("h3", "Why it cannot be done"), h("p", job.sentence));
  const parts = PARTS.map(([name, look, label]) => ({ look, label, value: job.parts[name] })).filter(
    (each) => each.value,
  );
  const line = (words, time) => h("li", words, h("span.numeric", clock.duration(time, true)));
  const waits = [...job.waits, ...job.operator_waits, ...job.part_waits].sort(
    (one, other) => other.time - one.time,
  );
  const link = (each) =>
    h(
      "li",
      `${each.job} at ${placeOf(each)}${each.operator ? `, by ${each.operator}` : ""}`,
      h("span.numeric.quiet", clock.timeOfDay(each.start)),
    );
  return h(
    "section.part",
    h("h3", job.lost ? "Why it is lost" : job.lateness ? "Why it is late" : "Where its time goes"),
    h("p", job.sentence),
    shareBar(parts),
    h(
      "ul.lines",
      parts.map(({ look, label, value }) => line([h(`span.swatch.share-${look}`), label], value)),
    ),
    waits.length > 0 && [
      h("h3", "Longest waits"),
      h(
        "ul.lines",
        waits.slice(0, WAITS_SHOWN).map((wait) => line(waitOf(wait), wait.time)),
      ),
    ],
    h(
      "details",
      h("summary", `The chain that holds it (${job.chain.length})`),
      h("ol.lines", job.chain.map(link)),
    ),
    bottleneck && h("p.quiet", bottleneck.sentence),
  );
}
