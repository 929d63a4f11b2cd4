// Plan against actual: how well the floor kept to the plans, and what the twin can learn from it.

import { download, get } from "../../app/api.js";
import { action, empty } from "../../app/feedback.js";
import { menu } from "../../app/menu.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { fill, h } from "../../lib/dom.js";
import { markTags } from "../../lib/marks.js";
import { card, table } from "../../lib/parts.js";
import { capital, count, placeOf } from "../../lib/words.js";
import { historyChart } from "../../panels/history.js";
import { adherenceFigures, driftCard, largestCard } from "../../panels/variance.js";
import { calibrationCard } from "./calibration.js";

export async function draw(source, signal) {
  const { path, clock, isLive } = source;
  const [above, below, note] = [h(".stack"), h(".stack"), h("span")];
  let shownSeq;

  async function load() {
    const { board } = source;
    const [variance, { deviations }] = await Promise.all([
      get(`${path}/variance`, { planned: true }, signal),
      isLive ? get(`${path}/deviations`, {}, signal) : { deviations: [] },
    ]);
    shownSeq = board.seq;
    const { planned, operations } = variance.summary;
    fill(
      note,
      operations > 0 && `${count(operations, "finished operation")}. A positive difference is late or slow.`,
    );
    fill(
      above,
      planned
        ? [
            adherenceFigures(variance, clock),
            h(".pair", driftCard(variance, board, clock), largestCard(variance, clock)),
          ]
        : nothingYet(source, operations),
    );
    fill(
      below,
      planned > 0 && historyChart(board, variance, "in_force").element,
      markedCard(variance, clock),
      deviations.length > 0 && deviationsCard(deviations, clock),
    );
    refresh.hidden = source.board.seq === shownSeq;
  }

  // Tables that change while they are being read are no help, so news waits for a press.
  const refresh = action("", "Show the latest", load);
  await load();
  source.watch(({ seq }) => (refresh.hidden = seq === shownSeq), signal);
  const sheet = (format) => [
    `Plan against actual (.${format})`,
    () => download(`${path}/exports/variance`, { format }, `${source.board.name}-variance.${format}`),
  ];
  const top = heading("Plan against actual", note, refresh, menu("Download", [sheet("xlsx"), sheet("csv")]));
  return h(".stack", top, above, may("planner") && calibrationCard(source, signal), below);
}

function nothingYet(source, operations) {
  if (operations)
    return empty(
      "No plan to compare with",
      "This work was done without a plan, as it is under a dispatch rule.",
    );
  const stations = source.isLive && h("a.button", { href: source.link("stations") }, "Go to the stations");
  return empty(
    "No finished work yet",
    "Once the stations report their work, it is compared with the plan here.",
    stations,
  );
}

function markedCard({ operations }, clock) {
  const marked = operations.filter((each) => markTags(each).length).reverse();
  const columns = [
    { title: "Job", cell: (each) => each.job },
    { title: "Station", cell: placeOf },
    { title: "Worked", cell: (each) => clock.span(each.start, each.end) },
    { title: "Marks", cell: (each) => h("span.tags", markTags(each)) },
  ];
  const note = "Paused, unplanned, inferred or doubtful, the latest first. Calibration leaves out what is unsure.";
  return marked.length > 0 && card("Marked work", { note }, table(columns, marked, 8));
}

function deviationsCard(deviations, clock) {
  const columns = [
    { title: "When", cell: (each) => clock.moment(each.at) },
    { title: "What happened", cell: (each) => capital(each.message) },
  ];
  return card(
    "Deviations",
    { note: "What the floor did against the plan or the rules, the latest first." },
    table(columns, deviations, 8),
  );
}
