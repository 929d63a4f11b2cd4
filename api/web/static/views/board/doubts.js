// The reports that the shop had to interpret. The planner accepts each reading, or says what really happened.

import { get, post } from "../../app/api.js";
import { action, errorNotice, toast } from "../../app/feedback.js";
import {
  choiceField,
  fieldGrid,
  momentField,
  numberField,
  openDialog,
  stationField,
  textField,
  valuesOf,
} from "../../app/forms.js";
import { may } from "../../app/session.js";
import { fill, h } from "../../lib/dom.js";
import { markTags } from "../../lib/marks.js";
import { card, facts, table } from "../../lib/parts.js";
import { count } from "../../lib/words.js";
import { eventWords } from "../replay/story.js";

const LISTED = 100;
const ROWS_SHOWN = 4;
const NOT_OF_WORK = ["wrong_stamp", "wrong_unit", "unreported_repair", "unreported_return"];

/** An element that keeps to the shop's open doubts, and is hidden while there are none. */
export function doubtList(source, signal) {
  const element = h(".stack", { hidden: true });
  let [askedAt, drawn] = [null, ""];
  async function load({ seq }) {
    if (seq === askedAt) return;
    askedAt = seq;
    const page = await get(`${source.path}/doubts`, { limit: LISTED }, signal);
    // Other news must not replace a button under the pointer.
    const looks = JSON.stringify(page.doubts);
    if (seq !== askedAt || looks === drawn) return;
    drawn = looks;
    element.hidden = !page.doubts.length;
    fill(element, doubtsCard(source, page));
  }
  function fail(error) {
    [askedAt, drawn, element.hidden] = [null, "", false];
    fill(element, errorNotice(error));
  }
  source.watch((board) => load(board).catch(fail), signal);
  return element;
}

function doubtsCard(source, { doubts, next }) {
  const { clock } = source;
  const choices = (doubt) =>
    h(
      ".tools.small",
      action("", "Accept", () => settle(source, doubt, {})),
      h("button", { onclick: () => openOverruling(source, doubt) }, "Overrule"),
    );
  const columns = [
    { title: "When", cell: (each) => clock.moment(each.at) },
    { title: "Report", cell: (each) => eventWords(each.report, clock) },
    { title: "How it was read", cell: (each) => each.message },
    { title: "Taken as", cell: (each) => doubtedWork(each) && spanOf(doubtedWork(each), clock) },
    ...(may("planner") ? [{ title: "", numeric: true, cell: choices }] : []),
  ];
  const amount = next === null ? count(doubts.length, "report") : `Over ${LISTED} reports`;
  const note = `${amount} had to be interpreted. Each reading holds until it is overruled.`;
  return h(".doubts", card("Doubts", { note }, table(columns, doubts, ROWS_SHOWN)));
}

function doubtedWork({ actuals, at }) {
  return actuals.findLast((each) => each.start <= at);
}

function spanOf(actual, clock) {
  return h("span.tags", clock.span(actual.start, actual.end), markTags(actual));
}

async function settle(source, doubt, settlement) {
  const { doubts } = await post(`${source.path}/doubts/${doubt.id}`, settlement);
  await source.refresh();
  toast(doubts.length ? `That raises another doubt: ${doubts[0].message}.` : "The doubt is settled.");
}

function openOverruling(source, doubt) {
  const { clock } = source;
  const all = accounts(source, doubt);
  const choice = choiceField(
    "What really happened",
    all.map(({ label }, index) => [String(index), label]),
  );
  const [details, chosen] = [h("div"), () => all[choice.value()]];
  const showDetails = () => fill(details, fieldGrid(chosen().fields));
  choice.input.addEventListener("change", showDetails);
  showDetails();
  openDialog({
    title: "Overrule this reading",
    note: `${doubt.message}.`,
    body: [
      facts([
        ["Report", `${eventWords(doubt.report, clock)}, ${clock.moment(doubt.report.at)}`],
        ...doubt.actuals.map((each) => ["Taken as", spanOf(each, clock)]),
      ]),
      choice.element,
      details,
    ],
    submit: "Store it",
    onSubmit: () => settle(source, doubt, chosen().settlement(valuesOf(chosen().fields))),
  });
}

/** What may really have happened: each a `label`, its `fields`, and the `settlement` of their values. */
function accounts(source, doubt) {
  const { kind, job, station, at } = doubt;
  const moment = (value) => momentField("At", source.clock, { value, required: true });
  const account = (label, fields, settlement) => ({ label, fields, settlement });
  const last = doubtedWork(doubt);
  const subject = `${job} at ${station}`;
  const ofWork = [
    account(`${subject} was done`, { at: moment(last?.end ?? at) }, (told) => ({ finished: told.at })),
    account(
      `${subject} was paused`,
      { at: moment(last?.end ?? at), pieces: numberField("Pieces done", { min: 0, step: 1 }) },
      (told) => ({ paused: told.at, pieces: told.pieces }),
    ),
    account(`${subject} started`, { at: moment(last?.start ?? at) }, (told) => ({ started: told.at })),
    last &&
      account(`${subject} was begun again, as rework`, { at: moment(last.end) }, (told) => ({
        events: [{ type: "operation_started", job, station, at: told.at }],
      })),
  ];
  const repair = account(`${station} was repaired`, { at: moment(at) }, (told) => ({
    events: [{ type: "repaired", station, unit: doubt.report.unit, at: told.at }],
  }));
  const { operator } = doubt.report;
  const back = account(`${operator} came back`, { at: moment(at) }, (told) => ({
    events: [{ type: "operator_back", operator, at: told.at }],
  }));
  const isOfWork = job && station && !NOT_OF_WORK.includes(kind);
  return [
    ...(isOfWork ? ofWork : []),
    kind === "unreported_repair" && repair,
    kind === "unreported_return" && back,
    correction(source, doubt),
    account("The report was a mistake", {}, () => ({ void: true })),
  ].filter(Boolean);
}

function correction({ board, clock }, { kind, at, report }) {
  const value = kind === "wrong_stamp" ? at : report.at;
  const fields = { at: momentField("At", clock, { value, required: true }) };
  if (typeof report.job === "string") fields.job = textField("Job", { value: report.job, required: true });
  if (report.station) fields.station = stationField(board, { value: report.station });
  if (report.unit) fields.unit = numberField("Unit", { value: report.unit, min: 1, step: 1 });
  if (report.operator) fields.operator = textField("Operator", { value: report.operator, required: true });
  if (report.part && report.quantity != null)
    fields.quantity = numberField("Quantity", { value: report.quantity, min: 0, step: 1, required: true });
  const differs = ([name, value]) => name === "at" || value !== report[name];
  const settlement = (told) => ({ corrected: Object.fromEntries(Object.entries(told).filter(differs)) });
  return { label: "The report should have said", fields, settlement };
}
