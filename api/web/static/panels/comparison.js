// The answer of a what-if: a sentence for each variant, its intervals, and how stations and people are used.

import { AMOUNTS, SHARES, durations } from "../charts/axes.js";
import { shareBar, shareLegend } from "../charts/bars.js";
import { intervals } from "../charts/intervals.js";
import { fill, h } from "../lib/dom.js";
import { card, segmented, table, tag } from "../lib/parts.js";
import { percent, signed } from "../lib/words.js";

export const TONES = {
  better: "good",
  worse: "bad",
  noise: "noise",
  same: "noise",
  unknown: "noise",
  incomparable: "noise",
};
const VERDICTS = {
  better: "better",
  worse: "worse",
  noise: "only noise",
  same: "no change",
  unknown: "unclear",
  incomparable: "not comparable",
  higher: "more",
  lower: "fewer",
};
const LOSSES = {
  short_jobs: "Short jobs",
  lost_jobs: "Lost jobs",
  scrapped: "Pieces scrapped",
  bought: "Parts bought",
};
const STATION_PARTS = [
  ["busy", "work", "Busy"],
  ["setup", "setup", "Setup"],
  ["down", "down", "Down"],
  ["idle", "idle", "Idle"],
];
const OPERATOR_PARTS = STATION_PARTS.with(2, ["absent", "down", "Absent"]);

export function comparison(result, clock) {
  const hasPolicies = new Set(result.variants.map((each) => each.policy)).size > 1;
  const variants = result.variants.map((each) => ({
    ...each,
    ...each.losses,
    name: hasPolicies ? `${each.name} (${each.policy})` : each.name,
  }));
  const measures = {
    total_tardiness: { title: "Total tardiness", ...durations(clock) },
    on_time_share: { title: "On time", ...SHARES },
    makespan: { title: "Makespan", ...durations(clock) },
    flow_time: { title: "Flow time", ...durations(clock) },
    work_in_progress: { title: "Work in progress", ...AMOUNTS },
  };
  const losses = Object.fromEntries(
    Object.entries(LOSSES)
      .filter(([name]) => variants.some((each) => each[name]?.mean))
      .map(([name, title]) => [name, { title, ...AMOUNTS }]),
  );
  return h(
    ".stack",
    card(
      "In short",
      {},
      h(
        "dl.sentences",
        variants.map((each) => [h("dt", each.name), h("dd", each.sentence)]),
      ),
      result.assumptions?.length > 0 &&
        h(
          "ul.notes.quiet",
          result.assumptions.map((each) => h("li", each)),
        ),
    ),
    intervalsCard(result, variants, measures),
    card(
      "All figures",
      { note: "Means, and their differences from the baseline." },
      figuresTable(variants, measures),
    ),
    Object.keys(losses).length > 0 &&
      card(
        "Parts and scrap",
        { note: "A job that is short or lost is not on time, and saves no time by not being done." },
        figuresTable(variants, losses),
      ),
    sharesCard("How the stations spend their time", STATION_PARTS, variants, stationsOf),
    variants[0].operators?.length > 0 &&
      sharesCard("How the operators spend their time", OPERATOR_PARTS, variants, operatorsOf),
  );
}

function intervalsCard({ confidence, deterministic }, variants, measures) {
  const body = h(".pair.apart");
  function show(name) {
    const measure = measures[name];
    const toneOf = (each) => TONES[each[name].difference?.verdict];
    const means = variants.map((each) => ({ ...each[name], name: each.name, tone: toneOf(each) }));
    const compared = variants.filter((each) => each[name].difference);
    const differences = compared.map((each) => ({
      ...each[name].difference,
      name: each.name,
      tone: toneOf(each),
    }));
    const change = { ...measure, format: (value) => signed(value, measure.format) };
    fill(
      body,
      h(".stack", h("h3", "Mean"), intervals(means, measure, means[0].mean)),
      differences.length > 0 &&
        h(".stack", h("h3", "Difference on the same days"), intervals(differences, change, 0)),
    );
  }
  const options = Object.entries(measures).map(([name, { title }]) => [name, title]);
  show(options[0][0]);
  const note = deterministic
    ? "Nothing in this shop is random, so the figures are exact."
    : `With ${percent(confidence)} confidence. A hollow dot: the difference may be only noise.`;
  return card("Intervals", { note, tools: segmented("Measure", options, options[0][0], show) }, body);
}

function figuresTable(variants, measures) {
  const cell = ({ mean, difference }, { format }) => [
    format(mean),
    difference && h("p.change", changeOf(difference, format)),
  ];
  const columns = Object.entries(measures).map(([name, measure]) => ({
    title: measure.title,
    numeric: true,
    cell: (variant) => cell(variant[name], measure),
  }));
  return table([{ title: "Variant", cell: (variant) => h("strong", variant.name) }, ...columns], variants);
}

export function changeOf({ mean, verdict }, format) {
  return tag(
    verdict === "same" ? VERDICTS.same : `${signed(mean, format)} · ${VERDICTS[verdict]}`,
    TONES[verdict],
  );
}

/** An answer that an earlier release stored has no `bottleneck_operators`. */
function stationsOf({ stations, bottleneck, bottleneck_operators: people = [] }) {
  const isBottleneck = (each) => each.station === bottleneck && people.length === 0;
  return stations.map((each) => ({ ...each, name: each.station, isBottleneck: isBottleneck(each) }));
}

function operatorsOf({ operators, bottleneck_operators: people }) {
  const isBottleneck = (each) => people.includes(each.operator);
  return operators.map((each) => ({ ...each, name: each.operator, isBottleneck: isBottleneck(each) }));
}

function sharesCard(title, parts, variants, rowsOf) {
  const partsOf = (shares) => parts.map(([name, look, label]) => ({ look, label, value: shares[name].mean }));
  // A part may hold the shop back more than any of them.
  const role = variants[0].short_jobs ? "busiest" : "bottleneck";
  const row = (each) => [
    h("span.name", h("strong", each.name), " ", each.isBottleneck && tag(role, "warn")),
    shareBar(partsOf(each)),
    h("span.numeric", `${percent(each.busy.mean + each.setup.mean)} in use`),
  ];
  const body = h(".bars");
  const show = (variant) => fill(body, rowsOf(variant).map(row));
  show(variants[0]);
  const onchange = (event) => show(variants[event.target.selectedIndex]);
  const tools = h(
    "select",
    { "aria-label": "Variant", onchange },
    variants.map((each) => h("option", each.name)),
  );
  return card(title, { tools }, body, shareLegend(partsOf(rowsOf(variants[0])[0])));
}
