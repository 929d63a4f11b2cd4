// The log's jobs replayed in the twin, beside what really happened.

import { bars } from "../../charts/bars.js";
import { h } from "../../lib/dom.js";
import { table } from "../../lib/parts.js";
import { count, number, percent, signed } from "../../lib/words.js";

const STATIONS_SHOWN = 12;
const TOLERANCE = 0.05;

/** `after` has all the clear changes, whichever of them are ticked. */
export function besideTheLog({ before, after }, hasChanges, clock) {
  const duration = (value) => clock.duration(value);
  const measures = [
    ["work", "Work in all", duration],
    ["median_flow_time", "Median flow time", duration],
    ["work_in_progress", "Mean work in progress", number],
    ["on_time_share", "On time", percent],
  ].filter(([name]) => before.measures[name] && after.measures[name]);
  const side = (title, twin, which) => ({
    title,
    numeric: true,
    cell: ([name, , words]) => words(twin.measures[name][which]),
  });
  const columns = [
    { title: "Measure", cell: ([, label]) => label },
    side("Log", before, "log"),
    side("Twin now", before, "twin"),
    hasChanges && side("With the clear changes", after, "twin"),
  ];
  const work = after.work.slice(0, STATIONS_SHOWN).map(({ station, error }) => ({
    name: station,
    value: error ?? 0,
    text: error == null ? "not in the log" : signed(error, percent),
    tone: Math.abs(error ?? 1) > TOLERANCE ? "bad" : "",
  }));
  return [
    h("h3", "The twin beside the log"),
    h("p", `${after.verdict} ${after.scope}`),
    table(columns.filter(Boolean), measures),
    h("h3", `Its work at the busiest stations, against the log's${hasChanges ? ", with the clear changes" : ""}`),
    bars(work, [-2 * TOLERANCE, 2 * TOLERANCE]),
    after.not_represented.length > 0 &&
      h(
        "ul.notes.quiet",
        after.not_represented.map((each) => h("li", `${count(each.jobs, "job")}: ${each.text}`)),
      ),
  ];
}
