// The plan board: the plan in force with the actuals over it, and a panel for the chosen job.

import { download, get } from "../../app/api.js";
import { empty, notice } from "../../app/feedback.js";
import { menu } from "../../app/menu.js";
import { policyName } from "../../app/policies.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { Gantt } from "../../charts/gantt/chart.js";
import { fill, h } from "../../lib/dom.js";
import { hasMark } from "../../lib/marks.js";
import { count, number } from "../../lib/words.js";
import { lateJobsCard, outcomeFigures } from "../../panels/outcome.js";
import { reasonsToReplan, supplyWarnings } from "./attention.js";
import { doubtList } from "./doubts.js";
import { JobPanel, shortJobTools } from "./job.js";
import { liveLayers } from "./layers.js";
import { openSettings } from "./settings.js";
import { stockCards } from "./stock.js";

export async function draw(source, signal) {
  const about = await get(source.path, {}, signal);
  const { clock } = source;
  const panel = new JobPanel(source, signal, () => {
    gantt.choose(null);
    gantt.canvas.focus();
  });
  const gantt = new Gantt({ onSelect: (job, bar) => panel.show(job, bar) });
  const [top, bottom] = [h(".stack"), h(".stack")];
  const chart = h(".with-panel", gantt.element, panel.element);
  const [note, files] = [h("span"), downloads(source)];
  const tools = source.isLive &&
    may("planner") && [
      h("button", { onclick: () => openSettings(source, about) }, "Settings"),
      h("a.button.primary", { href: source.link("replan") }, "Replan"),
    ];

  function pick(job) {
    gantt.find(job.id);
    chart.scrollIntoView({ block: "nearest" });
  }

  source.watch((board) => {
    chart.hidden = source.isLive && !board.plan && !board.actuals.length;
    fill(note, noteOf(source, about));
    if (chart.hidden) {
      fill(top, noPlan(source));
      return fill(bottom, stockCards(source));
    }
    const run = { board, operations: board.actuals, layerName: "Actual" };
    gantt.show(source.isLive ? liveLayers(board, board.plan) : run);
    panel.update(gantt);
    fill(
      top,
      source.isLive && attention(source),
      source.isLive && warnings(board, bottom),
      outcomeFigures(gantt, clock, progressFigure(gantt, board)),
    );
    fill(
      bottom,
      lateJobsCard(gantt.jobs, clock, pick, (job) => shortJobTools(source, job)),
      stockCards(source),
    );
  }, signal);
  if (source.isLive) gantt.openAtNow();
  const doubts = source.isLive && doubtList(source, signal);
  return h(".stack", heading("Plan board", note, files, tools), doubts, top, chart, bottom);
}

function noteOf({ board: { plan }, clock, isLive }, about) {
  if (!isLive) return `What happened in this run. ${policyName(about.policy)}, seed ${about.seed}.`;
  return (
    plan &&
    `Version ${plan.version}, made ${clock.hasDates ? "" : "at "}${clock.moment(plan.at ?? 0)}. Click a bar to see its job.`
  );
}

function progressFigure(gantt, { actuals, under_way: underWay, paused }) {
  const parts = actuals.filter((each) => hasMark(each, "part")).length;
  const value = `${number(actuals.length - parts)} of ${number(gantt.bars.length - parts)}`;
  const note = `${number(underWay.length)} under way${paused.length ? `, ${number(paused.length)} paused` : ""}`;
  return { label: "Operations done", value, note };
}

function noPlan(source) {
  const { jobs, stations } = source.board;
  const words = `This shop has ${count(jobs.length, "job")} and ${count(stations.length, "station")}.`;
  const start =
    may("planner") && h("a.button.primary", { href: source.link("replan/now") }, "Make the first plan");
  return empty("No plan yet", `${words} Nothing reaches the floor until a planner publishes a plan.`, start);
}

function attention(source) {
  const reasons = reasonsToReplan(source.board, source.clock);
  const replan = may("planner") && h("a.button", { href: source.link("replan/now") }, "Reschedule");
  return reasons.length > 0 && notice("warn", reasons.join(" "), replan);
}

function warnings(board, details) {
  const words = supplyWarnings(board);
  const show = h("button", { onclick: () => details.scrollIntoView() }, "Show");
  return words.length > 0 && notice("warn", words.join(" "), show);
}

function downloads({ path, board: { name }, isLive }) {
  const sheet = (what, format) => () =>
    download(`${path}/exports/${what}`, { format }, `${name}-${what}.${format}`);
  return menu("Download", [
    !isLive && ["Report (.html)", () => download(`${path}/report`, {}, `${name}-report.html`)],
    isLive && ["Plan (.xlsx)", sheet("plan", "xlsx")],
    isLive && ["Plan (.csv)", sheet("plan", "csv")],
    isLive && ["Dispatch lists (.xlsx)", sheet("dispatch", "xlsx")],
    ["Scenario (.xlsx)", () => download(`${path}/scenario`, { format: "xlsx" }, `${name}.xlsx`)],
  ]);
}
