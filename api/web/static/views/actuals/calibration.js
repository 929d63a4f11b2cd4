// Calibration: fit the twin's times to what happened, see what drifted, and accept it.

import { post, save, send } from "../../app/api.js";
import { action, notice, toast } from "../../app/feedback.js";
import { fileButton } from "../../app/forms.js";
import { readingFaults } from "../../app/reading.js";
import { withProgress } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { card, table, tag } from "../../lib/parts.js";
import { capital, count, number, percent, signed } from "../../lib/words.js";

const PARAMETERS = {
  fixed: "Time per lot",
  processing: "Processing time",
  setup: "Setup time",
  processing_cv: "Noise of processing",
  setup_cv: "Noise of setups",
  mtbf: "Time between failures",
  mttr: "Time to repair",
};

export function calibrationCard(source, signal) {
  const body = h(".stack");
  async function fit(file, options = {}) {
    const started = post(`${source.path}/calibration`, file, file && { filename: file.name, ...options });
    fill(
      body,
      proposal(source, await withProgress(body, "Fitting", started, signal), () => fill(body)),
    );
  }
  function fitLog(file, options) {
    fit(file, options).catch((error) =>
      fill(
        body,
        readingFaults(file, error, (more) => fitLog(file, { ...options, ...more })),
      ),
    );
  }
  const fitActuals = action("", "Fit to the actuals", () => fit(), body);
  source.watch(({ actuals }) => (fitActuals.hidden = !actuals.length), signal);
  const tools = [fitActuals, fileButton("", "Fit to a log file", ".csv,.xlsx", fitLog)];
  const note =
    "Fits processing times, setups, noise and failures to what happened. Nothing changes until you accept.";
  return card("Calibration", { note, tools }, body);
}

function proposal(source, calibration, onAccepted) {
  const { operations, left_out: leftOut, drift, oddities, holdout, scenario } = calibration;
  async function accept() {
    await send("PUT", `${source.path}/scenario`, { body: scenario });
    await source.refresh();
    onAccepted();
    toast(
      "The shop has the new times. The next plan uses them.",
      h("a", { href: source.link("replan/now") }, "Reschedule"),
    );
  }
  const keep = () =>
    save(new Blob([JSON.stringify(scenario, null, 2)]), `${source.board.name}-calibrated.json`);
  const clear = drift.filter((each) => each.significant).length;
  const words = `From ${count(operations, "operation")}${leftOut ? `, with ${number(leftOut)} left out` : ""}: ${clear ? count(clear, "value has", "values have") : "no value has"} clearly drifted. ${forecastWords(holdout, source.clock)}`;
  const actions = [
    h("button", { onclick: keep }, "Save as a file"),
    source.isLive && action(clear ? ".primary" : "", "Accept", accept),
  ];
  return [
    notice("accent", words, actions),
    drift.length > 0 &&
      table(
        driftColumns(source.clock),
        drift.toSorted((a, b) => b.significant - a.significant),
        6,
      ),
    oddities.length > 0 &&
      h(
        "ul.notes.quiet",
        oddities.map((each) =>
          h("li", `${capital(each.kind.replaceAll("_", " "))} (${number(each.count)}): ${each.treatment}`),
        ),
      ),
  ];
}

function forecastWords(holdout, clock) {
  if (!holdout) return "There is too little data to test the fit on later work.";
  const [before, after] = [holdout.before, holdout.after].map((each) => clock.duration(each.mae));
  return `On ${count(holdout.operations, "later operation")} that it did not fit, the mean error goes from ${before} to ${after}.`;
}

function driftColumns(clock) {
  const value = (title, name) => ({
    title,
    numeric: true,
    cell: (row) =>
      row[name] == null
        ? "–"
        : row.parameter.endsWith("_cv")
          ? percent(row[name])
          : clock.duration(row[name]),
  });
  const change = (row) =>
    tag(row.change == null ? "new" : signed(row.change, percent), row.significant ? "warn" : "");
  return [
    { title: "Station", cell: (row) => h("strong", row.station) },
    {
      title: "What",
      cell: (row) => (PARAMETERS[row.parameter] ?? row.parameter) + (row.subject ? `: ${row.subject}` : ""),
    },
    { title: "Samples", numeric: true, cell: (row) => number(row.samples) },
    value("Now", "before"),
    value("Observed", "observed"),
    value("Proposed", "after"),
    { title: "Change", numeric: true, cell: change },
    { title: "Evidence", numeric: true, cell: (row) => (row.significant ? "Clear" : "May be noise") },
  ];
}
