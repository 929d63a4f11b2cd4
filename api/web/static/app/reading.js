// What is wrong with an uploaded file, by sheet and cell, and the choices that settle an ambiguous one.

import { h } from "../lib/dom.js";
import { table } from "../lib/parts.js";
import { capital, count } from "../lib/words.js";
import { errorNotice, notice } from "./feedback.js";
import { choiceField, fieldGrid, textField, valuesOf } from "./forms.js";

const ASK = ["", "Choose…"];
const CHOICES = {
  date_order: () => choiceField("Date order", [ASK, ["dmy", "Day/month/year"], ["mdy", "Month/day/year"], ["ymd", "Year/month/day"]]),
  decimal: () => choiceField("Decimal mark", [ASK, [".", "Point: 1.5"], [",", "Comma: 1,5"]]),
  encoding: () =>
    choiceField("Encoding", [
      ASK,
      ["cp1252", "Western European"],
      ["cp1250", "Central European"],
      ["cp1251", "Cyrillic"],
      ["cp1253", "Greek"],
      ["cp1254", "Turkish"],
      ["cp932", "Japanese"],
      ["gbk", "Chinese"],
    ]),
  sheet: () => textField("Sheet"),
};

/** `readAgain(options)` is offered when a fault names the command line's option that would settle it. */
export function readingFaults(file, error, readAgain) {
  const { faults = [] } = error;
  if (!faults.length) return errorNotice(error);
  const isAsked = (name) => faults.some(({ cause }) => cause.includes(`--${name.replace("_", "-")}`));
  const fields = Object.fromEntries(Object.keys(CHOICES).filter(isAsked).map((name) => [name, CHOICES[name]()]));
  const columns = [
    { title: "Where", cell: ({ place }) => h("strong", place || file.name) },
    { title: "What is wrong", cell: ({ cause }) => capital(cause) },
  ];
  const again = h("button.primary", { onclick: () => readAgain(valuesOf(fields)) }, "Read it again");
  return [
    notice("bad", `${file.name} has ${count(faults.length, "thing")} to put right. Nothing was stored.`),
    table(columns, faults, 20),
    Object.keys(fields).length > 0 && h(".inline-form", fieldGrid(fields), again),
  ];
}
