// A live shop's stock, deliveries and purchases, and reporting what happens to them.

import { choiceField, fieldGrid, momentField, numberField, openDialog, valuesOf } from "../../app/forms.js";
import { may } from "../../app/session.js";
import { h } from "../../lib/dom.js";
import { card, table, tag } from "../../lib/parts.js";
import { amounts } from "../../lib/supply.js";
import { count } from "../../lib/words.js";
import { eventWords } from "../replay/story.js";
import { reportWithUndo } from "../replan/disturbances.js";

const ROWS_SHOWN = 6;
const REPORTS = {
  parts_received: { title: "Receive parts", least: 1, hint: "All that came." },
  stock_counted: { title: "Count stock", least: 0, hint: "On hand, without what begun work has taken." },
  parts_ordered: { title: "Report a purchase", least: 1 },
  delivery_moved: { title: "Change a delivery", least: 0, hint: "Still to come. 0 calls it off." },
};

/** `known` has those of the event's fields that go without saying, or are offered. */
function openReport(source, type, { part, quantity, delivery, due } = {}) {
  const { board, clock } = source;
  const { title, least, hint } = REPORTS[type];
  const parts = board.parts.filter(({ id }) => !delivery || id === part);
  const options = parts.map(({ id, name }) => [id, name ? `${id} · ${name}` : id]);
  const fields = {
    part: choiceField("Part", options, { value: part }),
    quantity: numberField("Quantity", { value: quantity, min: least, step: 1, required: true, hint }),
  };
  if (type === "parts_ordered")
    fields.due = momentField("Expected", clock, { hint: "Empty for its lead time." });
  if (type === "delivery_moved") fields.due = momentField("Expected", clock, { value: due, required: true });
  if (!board.realtime) {
    const value = Math.max(board.now, (type === "parts_received" && due) || 0);
    fields.at = momentField("At", clock, { value, required: true });
  }
  function onSubmit() {
    const event = { type, delivery, ...valuesOf(fields) };
    return reportWithUndo(source, event, `${eventWords(event, clock)}.`);
  }
  openDialog({ title, body: fieldGrid(fields), submit: "Report it", onSubmit });
}

function opener(source, look, label, type, known) {
  return h(`button${look}`, { type: "button", onclick: () => openReport(source, type, known) }, label);
}

/** Nothing in a shop without parts. */
export function stockButtons(source) {
  const types =
    source.isLive && may("floor") && source.board.parts.length ? ["parts_received", "stock_counted"] : [];
  return types.map((type) => opener(source, "", REPORTS[type].title, type));
}

/** Nothing if there is nothing to buy. Only the published plan's `canBePlaced`. */
export function purchasesCard(source, purchases, canBePlaced) {
  const { clock } = source;
  const columns = [
    { title: "Buy", cell: (each) => h("strong", amounts({ [each.part]: each.quantity })) },
    {
      title: "Order by",
      cell: (each) => [clock.moment(each.order_by), " ", each.overdue && tag("Overdue", "bad")],
    },
    { title: "Needed", cell: (each) => clock.moment(each.at) },
    {
      title: "",
      numeric: true,
      cell: (each) => canBePlaced && opener(source, ".link", "Ordered", "parts_ordered", each),
    },
  ];
  const rows = (purchases ?? []).toSorted((a, b) => a.order_by - b.order_by);
  const note = `The plan counts on ${count(rows.length, "purchase")} that nobody has reported as placed.`;
  return rows.length > 0 && card("To buy", { note }, table(columns, rows, ROWS_SHOWN));
}

export function stockCards(source) {
  const { board, isLive } = source;
  if (!board.parts.length) return null;
  const mayPlan = isLive && may("planner");
  const columns = [
    { title: "Part", cell: ({ id, name }) => [h("strong", id), " ", h("span.quiet", name)] },
    { title: "On hand", numeric: true, cell: ({ id }) => board.stock[id].toLocaleString("en") },
  ];
  const tools = [
    ...stockButtons(source),
    mayPlan && opener(source, "", "Report a purchase", "parts_ordered"),
  ];
  return h(
    ".pair",
    purchasesCard(source, board.purchases, mayPlan),
    board.deliveries.length > 0 && deliveriesCard(source, mayPlan),
    card("Stock", {}, table(columns, board.parts, ROWS_SHOWN), isLive && h(".tools.small", tools)),
  );
}

function deliveriesCard(source, mayPlan) {
  const { board, clock, isLive } = source;
  const choices = (each) => [
    isLive && may("floor") && opener(source, ".link", "Received", "parts_received", each),
    mayPlan && [" · ", opener(source, ".link", "Change", "delivery_moved", each)],
  ];
  const columns = [
    { title: "Expected", cell: (each) => h("strong", amounts({ [each.part]: each.quantity })) },
    { title: "Due", cell: (each) => [clock.moment(each.due), " ", each.overdue && tag("Overdue", "bad")] },
    { title: "", numeric: true, cell: choices },
  ];
  const note = "Only a receipt puts one into the stock.";
  return card("Deliveries", { note }, table(columns, board.deliveries, ROWS_SHOWN));
}
