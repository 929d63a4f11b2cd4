// What is wrong with an uploaded file, by sheet and cell, and the choices that settle an ambiguous one.

import { fill, h } from "../lib/dom.js";
import { table } from "../lib/parts.js";
import { capital, count } from "../lib/words.js";
import { post } from "./api.js";
import { columnFields, withColumns, withoutColumnFlags } from "./columns.js";
import { errorNotice, loading, notice } from "./feedback.js";
import { choiceField, fieldGrid, textField, valuesOf } from "./forms.js";

export const SCENARIO_FILES = ".xlsx,.zip,.json,.yaml,.yml,.txt";
const ASK = ["", "Choose…"];
const CHOICES = {
  date_order: () =>
    choiceField("Date order", [
      ASK,
      ["dmy", "Day/month/year"],
      ["mdy", "Month/day/year"],
      ["ymd", "Year/month/day"],
    ]),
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

/** A cause may name an option of the command line, for which the page has a field. */
function withoutFlags(cause) {
  return withoutColumnFlags(cause)
    .replaceAll("with --decimal", "with the decimal mark")
    .replace(/,? (with|as in) --[a-z].*$/, " below");
}

/** `readAgain(options)` is offered when a fault names the command line's option that would settle it.
 * `named` are the columns that the user has named so far. */
export function readingFaults(file, error, readAgain, named = []) {
  const { faults = [] } = error;
  if (!faults.length) return errorNotice(error);
  const isAsked = (name) => faults.some(({ cause }) => cause.includes(`--${name.replace("_", "-")}`));
  const fields = Object.fromEntries(
    Object.keys(CHOICES)
      .filter(isAsked)
      .map((name) => [name, CHOICES[name]()]),
  );
  const columns = [
    {
      title: "Where",
      cell: ({ place }) => h("strong", capital(place.replace(`${file.name}, `, "")) || file.name),
    },
    { title: "What is wrong", cell: ({ cause }) => capital(withoutFlags(cause)) },
  ];
  const headers = columnFields(faults);
  const all = { ...fields, ...headers };
  const onclick = () => readAgain({ ...valuesOf(fields), column: withColumns(named, headers) });
  const again = h("button.primary", { type: "button", onclick }, "Read it again");
  return [
    notice("bad", `${file.name} has ${count(faults.length, "thing")} to put right. Nothing was stored.`),
    table(columns, faults, 20),
    Object.keys(all).length > 0 && h(".inline-form", fieldGrid(all), again),
  ];
}

/** Read a scenario file. `place` shows its faults, or else its notes under what `onRead(scenario, query)` gives. */
export async function readScenario(place, file, onRead, options = {}) {
  fill(place, loading(`Reading ${file.name}`));
  const query = { filename: file.name, ...options };
  try {
    const { scenario, notes } = await post("scenarios/read", file, query);
    fill(
      place,
      await onRead(scenario, query),
      notes.length > 0 &&
        h(
          "ul.notes.quiet",
          notes.map((note) => h("li", note)),
        ),
    );
  } catch (error) {
    const readAgain = (more) => readScenario(place, file, onRead, { ...options, ...more });
    fill(place, readingFaults(file, error, readAgain, options.column));
  }
}
