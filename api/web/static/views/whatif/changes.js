// The changes that a variant can make, each with its fields.

import {
  choiceField,
  durationField,
  momentField,
  numberField,
  stationField,
  textField,
} from "../../app/forms.js";
import { policyField } from "../../app/policies.js";
import { productField } from "../replan/order.js";
import { STAFF_CHANGES, operatorField } from "./people.js";

const HOUR = 3_600_000;
const NUMBERS = "\\s*([+\\-]?\\d+(\\.\\d+)?([\\s;]+|,\\s+|$))+";

/** Several numbers in one field are swept. Its value is the list of them, each passed through `convert`. */
function sweptField(label, value, unit, convert) {
  const field = textField(label, {
    value,
    unit,
    required: true,
    pattern: NUMBERS,
    title: "A number, or several: 10 20 30",
  });
  return {
    ...field,
    isSwept: true,
    value: () =>
      field
        .value()
        .match(/[+-]?[\d.]+/g)
        .map((each) => convert(Number(each))),
  };
}

const more = (label, value) => sweptField(label, value, "%", (each) => (100 + each) / 100);
const less = (label, value) => sweptField(label, value, "%", (each) => (100 - each) / 100);
const anHour = (clock) => Math.max(1, Math.round(HOUR / clock.unitLength));
const anyStation = (board) => stationField(board, { any: "Every station" });

/** By type: its `title`, and `fields(board, clock)`, which are named as the API names them. */
const CHANGES = {
  extra_bench: {
    title: "Another unit",
    fields: (board) => ({ station: stationField(board), count: sweptField("Units", 1, "", Number) }),
  },
  station_down: {
    title: "A station is down",
    fields: (board, clock) => ({
      station: stationField(board),
      duration: durationField("For", clock, { value: anHour(clock), required: true }),
      at: momentField("From (empty: at once)", clock),
    }),
  },
  rush_order: {
    title: "A rush order",
    fields: (board, clock) => ({
      product: productField(board),
      quantity: numberField("Quantity", { value: 1, min: 1, required: true }),
      due: momentField("Due", clock),
    }),
  },
  overtime: {
    title: "Overtime",
    fields: (board, clock) => ({
      ...(board.operators.length > 0 && { operator: operatorField(board, "Worked by", "Everyone") }),
      station: anyStation(board),
      duration: durationField("Each day", clock, { value: anHour(clock), required: true }),
    }),
  },
  demand: { title: "More demand", fields: () => ({ factor: more("More by", 20) }) },
  returns: { title: "More returns", fields: () => ({ factor: more("More by", 50) }) },
  setups: {
    title: "Faster setups",
    fields: (board) => ({ station: anyStation(board), factor: less("Shorter by", 25) }),
  },
  processing: {
    title: "Faster processing",
    fields: (board) => ({ station: anyStation(board), factor: less("Shorter by", 10) }),
  },
  flow_rule: {
    title: "The flow rule",
    fields: () => {
      const field = choiceField("Is", [
        ["off", "Off"],
        ["on", "On"],
      ]);
      return { enabled: { ...field, value: () => field.value() === "on" } };
    },
  },
  policy: {
    title: "Another policy",
    fields: () => ({ policy: policyField("Policy", { value: "shortest-setup" }) }),
  },
};

export function changesFor(board) {
  return board.operators.length > 0 ? { ...CHANGES, ...STAFF_CHANGES } : CHANGES;
}
