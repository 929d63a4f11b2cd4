// Calibration: fit the twin's times to what happened, see what drifted, and accept it.

import { post, save } from "../../app/api.js";
import { action, notice, toast } from "../../app/feedback.js";
import { fileButton } from "../../app/forms.js";
import { readingFaults } from "../../app/reading.js";
import { withProgress } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { card, table, tag } from "../../lib/parts.js";
import { capital, count, number, percent, signed } from "../../lib/words.js";
import { besideTheLog } from "./fidelity.js";

const PARAMETERS = {
  fixed: "Time per lot",
  processing: "Processing time",
  setup: "Setup time",
  processing_cv: "Noise of processing",
  setup_cv: "Noise of setups",
  mtbf: "Time between failures",
  mttr: "Time to repair",
  fail_chance: "Chance of failure",
  scrap_share: "Scrap among failures",
  yield: "Yield for each piece",
};

export function calibrationCard(source, signal) {
  const body = h(".stack");
  async function fit(file, options = {}) {
    const started = post(`${source.path}/calibration`, file, file && { filename: file.name, ...options });
    const calibration = await withProgress(body, "Fitting", started, signal);
    fill(
      body,
      proposal(source, (await started).id, calibration, () => fill(body)),
    );
  }
  function fitLog(file, options) {
    fit(file, options).catch((error) =>
      fill(
        body,
        readingFaults(file, error, (more) => fitLog(file, { ...options, ...more }), options?.column),
      ),
    );
  }
  const fitActuals = action("", "Fit to the actuals", () => fit(), body);
  source.watch(({ actuals }) => (fitActuals.hidden = !actuals.length), signal);
  const tools = [fitActuals, fileButton("", "Fit to a log file", ".csv,.tsv,.xlsx,.xes,.gz,.zip", fitLog)];
  const note =
    "Fits processing times, setups, noise, failures and yields to what happened. Nothing changes until you accept.";
  return card("Calibration", { note, tools }, body);
}

function proposal(source, task, calibration, onAccepted) {
  const { operations, left_out: leftOut, drift, not_applied: unclear, oddities, holdout, notes } = calibration;
  const ticked = new Set(drift.map((each) => each.id));
  const withTicked = (dryRun) =>
    post(`${source.path}/calibration/accept`, { task, changes: [...ticked], dry_run: dryRun });
  async function accept() {
    await withTicked(false);
    await source.refresh();
    onAccepted();
    toast(
      "The shop has the new times. The next plan uses them.",
      h("a", { href: source.link("replan/now") }, "Reschedule"),
    );
  }
  async function keep() {
    const { scenario } = await withTicked(true);
    save(new Blob([JSON.stringify(scenario, null, 2)]), `${source.board.name}-calibrated.json`);
  }
  const [rows, actions] = [[...drift, ...unclear], h("span", { style: { display: "contents" } })];
  function showActions() {
    const accepting = source.isLive && action(".primary", `Accept ${count(ticked.size, "change")}`, accept);
    fill(actions, ticked.size > 0 && [action("", "Save as a file", keep), accepting]);
  }
  function tick(id, isTicked) {
    ticked[isTicked ? "add" : "delete"](id);
    for (const box of changes.querySelectorAll("input")) box.checked = ticked.has(box.value);
    showActions();
  }
  const box = (row) =>
    h("input", {
      type: "checkbox",
      value: row.id,
      checked: ticked.has(row.id),
      "aria-label": `${what(row)} at ${row.station || "all stations"}`,
      onchange: (event) => tick(row.id, event.target.checked),
    });
  // Every change that is ticked at first is in sight.
  const shown = Math.max(6, drift.length);
  const columns = driftColumns(source.clock, calibration.rates);
  const changes = table([{ title: "Take", cell: box }, ...columns], rows, shown);
  showActions();
  const clear = drift.length;
  const words = `From ${count(operations, "operation")}${leftOut ? `, with ${count(leftOut, "record")} left out` : ""}: ${clear ? count(clear, "value has", "values have") : "no value has"} clearly drifted. ${forecastWords(holdout, source.clock)}`;
  const remarks = [
    ...oddities.map((each) => `${each.kind.replaceAll("_", " ")} (${number(each.count)}): ${each.treatment}`),
    ...notes,
  ];
  return [
    notice("accent", words, actions),
    rows.length > 0 && changes,
    calibration.fidelity && besideTheLog(calibration.fidelity, clear > 0, source.clock),
    remarks.length > 0 &&
      h(
        "ul.notes.quiet",
        remarks.map((each) => h("li", capital(each))),
      ),
  ];
}

function what(row) {
  return (PARAMETERS[row.parameter] ?? row.parameter) + (row.subject ? `: ${row.subject}` : "");
}

function forecastWords(holdout, clock) {
  if (!holdout) return "There is too little data to test the fit on later work.";
  const [before, after] = [holdout.before, holdout.after].map((each) => clock.duration(each.mae));
  return `On ${count(holdout.operations, "later operation")} that it did not fit, the mean error goes from ${before} to ${after}.`;
}

function driftColumns(clock, rates = []) {
  const rateOf = (row) =>
    rates.find((each) => ["parameter", "station", "subject"].every((name) => each[name] === row[name]));
  function figure(row, amount) {
    if (row.parameter.endsWith("_cv")) return percent(amount);
    if (!rateOf(row)) return clock.duration(amount);
    return row.parameter === "yield" ? `${+amount.toPrecision(3)}` : `${+(100 * amount).toPrecision(3)}%`;
  }
  const value = (title, name) => ({
    title,
    numeric: true,
    cell: (row) => (row[name] == null ? "–" : figure(row, row[name])),
  });
  const interval = (row) => {
    const rate = rateOf(row);
    return rate ? `${figure(row, rate.low)} to ${figure(row, rate.high)}` : "–";
  };
  const change = (row) =>
    tag(row.change == null ? "new" : signed(row.change, percent), row.significant ? "warn" : "");
  return [
    { title: "Station", cell: (row) => h("strong", row.station) },
    { title: "What", cell: what },
    { title: "Samples", numeric: true, cell: (row) => number(row.samples) },
    value("Now", "before"),
    value("Observed", "observed"),
    ...(rates.length ? [{ title: "95% interval", numeric: true, cell: interval }] : []),
    value("Proposed", "after"),
    { title: "Change", numeric: true, cell: change },
    { title: "Evidence", numeric: true, cell: (row) => (row.significant ? "Clear" : "May be noise") },
  ];
}
