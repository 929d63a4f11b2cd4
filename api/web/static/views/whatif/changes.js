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
  failure_rate: {
    title: "Another failure rate",
    fields: () => ({
      step: textField("Step", { placeholder: "All that can fail" }),
      chance: sweptField("Pieces that fail", 10, "%", (each) => each / 100),
    }),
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

function partField({ parts }, ...any) {
  return choiceField("Part", [...any.map((words) => ["", words]), ...parts.map(({ id }) => [id, id])]);
}

const PART_CHANGES = {
  late_delivery: {
    title: "A late delivery",
    fields: (board, clock) => ({
      part: partField(board),
      delay: durationField("Its next is late by", clock, { value: 24 * anHour(clock), required: true }),
    }),
  },
  extra_stock: {
    title: "More stock",
    fields: (board) => ({ part: partField(board), quantity: sweptField("More by", 10, "", Number) }),
  },
  lead_time: {
    title: "Another lead time",
    fields: (board, clock) => ({
      part: partField(board),
      duration: durationField("Lead time", clock, { value: 24 * anHour(clock), required: true }),
    }),
  },
  yield: {
    title: "A lower yield",
    fields: (board) => ({ part: partField(board, "Every part"), factor: less("Lower by", 20) }),
  },
};

export function changesFor(board) {
  return {
    ...CHANGES,
    ...(board.operators.length > 0 && STAFF_CHANGES),
    ...(board.parts?.length > 0 && PART_CHANGES),
  };
}
