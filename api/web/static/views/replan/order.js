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
import { quickStudy } from "../../app/policies.js";
import { withProgress } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { table } from "../../lib/parts.js";
import { percent } from "../../lib/words.js";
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
  const [grid, answer] = [fieldGrid(fields), h(".stack")];
  grid.addEventListener("input", ({ target }) => target === fields.id.input || fill(answer));

  async function quote() {
    const order = valuesOf(fields);
    const body = { order, confidence: Number(confidence.value()), ...quickStudy(board) };
    const result = await withProgress(answer, "Simulating", post(`${source.path}/quote`, body), closing);
    fields.due.set(result.due);
    fill(answer, quoteOf(result, clock, fields.due.set));
  }

  function onSubmit() {
    const job = { ...valuesOf(fields), release: source.board.now };
    return reportWithUndo(source, { type: "job_added", at: job.release, job }, `${job.id} is added.`);
  }

  const asking = h(".inline-form.part", confidence.element, action("", "Quote a date", quote, answer));
  const closing = openDialog({
    title: "Add an order",
    body: [grid, asking, answer],
    submit: "Add it",
    onSubmit,
  });
}

/** A plan uses up the slack that it is given, so the promise holds only with the due date that was simulated. */
function quoteOf({ sentence, hurt, due, promise, unhurried }, clock, setDue) {
  const columns = [
    { title: "It would hurt", cell: (each) => each.job },
    {
      title: "On time",
      numeric: true,
      cell: (each) => `${percent(each.on_time_before)} → ${percent(each.on_time_after)}`,
    },
    { title: "Later by", numeric: true, cell: (each) => clock.duration(each.added_lateness.mean) },
  ];
  const offer = (words, date) =>
    h("li", words, h("button.link", { type: "button", onclick: () => setDue(date) }, "Use this date"));
  const offers = [
    due < promise && offer(`The promise rests on planning it for ${clock.moment(due)}.`, due),
    due < promise &&
      offer(`Planned for the promise itself, ${clock.moment(promise)}, it has less margin.`, promise),
    unhurried > promise && offer(`With no priority, promise ${clock.moment(unhurried)}.`, unhurried),
  ];
  return [notice("accent", sentence), h("ul.lines", offers), hurt.length > 0 && table(columns, hurt, 4)];
}
