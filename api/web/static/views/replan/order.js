// Adding an order or a return, with the date that can be promised for it.

import { post } from "../../app/api.js";
import { action, notice } from "../../app/feedback.js";
import {
  choiceField,
  fieldGrid,
  momentField,
  numberField,
  openDialog,
  textField,
  valuesOf,
} from "../../app/forms.js";
import { withProgress } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { table } from "../../lib/parts.js";
import { percent } from "../../lib/words.js";
import { replanningReplications } from "../board/chance.js";
import { reportWithUndo } from "./disturbances.js";

const CONFIDENCES = [
  ["0.8", "8 times in 10"],
  ["0.9", "9 times in 10"],
  ["0.95", "19 times in 20"],
];

export function productField(board) {
  return choiceField(
    "Product",
    board.products.map((product) => [product, product]),
  );
}

export function openOrder(source) {
  const { board, clock } = source;
  const fields = {
    id: textField("Name", { required: true, placeholder: "Its order number" }),
    kind: choiceField("Kind", [
      ["order", "Order"],
      ["return", "Return"],
    ]),
    product: productField(board),
    quantity: numberField("Quantity", { value: 1, min: 1, required: true }),
    due: momentField("Due", clock, { hint: "The wanted date, or empty." }),
    weight: numberField("Weight", {
      value: 1,
      min: 0,
      step: "any",
      required: true,
      hint: "Multiplies its tardiness.",
    }),
  };
  const confidence = choiceField("A date that holds", CONFIDENCES, { value: "0.9" });
  const arrivals = textField("Other orders to come", { placeholder: "As so far, or 12/d" });
  const [grid, answer] = [fieldGrid(fields), h(".stack")];
  // The quote for the order as it stands, and the date that it was asked for.
  let [quoted, asked, edits] = [null, undefined, 0];
  grid.addEventListener("input", ({ target }) => {
    if (target === fields.id.input) return;
    if (quoted && target !== fields.due.input) fields.due.set(asked);
    [quoted, edits] = [null, edits + 1];
    fill(answer);
  });

  async function quote() {
    if (!quoted) asked = fields.due.value();
    const [order, editsBefore] = [{ ...valuesOf(fields), due: asked }, edits];
    const share = Number(confidence.value());
    const replications = Math.max(replanningReplications(board), Math.round(share / (1 - share)));
    const body = { order, confidence: share, replications, arrivals: arrivals.value() };
    const result = await withProgress(answer, "Simulating", post(`${source.path}/quote`, body), closing);
    if (edits !== editsBefore) return;
    quoted = result;
    fields.due.set(result.promise ?? asked);
    fill(answer, quoteOf(result, clock));
  }

  function onSubmit() {
    const promise_margin = quoted?.booking?.job.promise_margin;
    const job = { ...valuesOf(fields), release: source.board.now, promise_margin };
    return reportWithUndo(source, { type: "job_added", at: job.release, job }, `${job.id} is added.`);
  }

  const ask = action("", "Quote a date", quote, answer);
  const asking = h(".inline-form.part", confidence.element, arrivals.element, ask);
  const closing = openDialog({
    title: "Add an order",
    body: [grid, asking, answer],
    submit: "Add it",
    onSubmit,
  });
}

function quoteOf({ sentence, hurt, booking }, clock) {
  if (!booking) return notice("warn", sentence);
  const columns = [
    { title: "It would hurt", cell: (each) => each.job },
    {
      title: "On time",
      numeric: true,
      cell: (each) => `${percent(each.on_time_before)} → ${percent(each.on_time_after)}`,
    },
    { title: "Later by", numeric: true, cell: (each) => clock.duration(each.added_lateness.mean) },
  ];
  return [
    notice("accent", sentence),
    h("p.quiet", "Add it as it stands to book it as promised: later plans then put it before other orders."),
    hurt.length > 0 && table(columns, hurt, 4),
  ];
}
