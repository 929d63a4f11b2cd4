// The changes to a shop's people that a variant can make, and their fields.

import { checkField, choiceField, durationField, momentField, textField } from "../../app/forms.js";
import { fill, h } from "../../lib/dom.js";

const DAY = 86_400_000;
const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"];

export function operatorField(board, label, any) {
  const pools = [...new Set(board.operators.map((each) => each.pool).filter(Boolean))];
  const options = [...pools.map((id) => [id, `One of ${id}`]), ...board.operators.map(({ id }) => [id, id])];
  return choiceField(label, any ? [["", any], ...options] : options);
}

const attended = (board) => board.stations.filter((each) => each.attended !== "none").map((each) => each.id);

/** Its value is the list of the options that are ticked, or undefined if none is. */
function ticksField(label, options, chosen = []) {
  const ticks = options.map((each) => checkField(each, chosen.includes(each)));
  const element = h(
    "fieldset.ticks",
    h("legend", label),
    ticks.map((each) => each.element),
  );
  function value() {
    const ticked = options.filter((_, index) => ticks[index].value());
    return ticked.length > 0 ? ticked : undefined;
  }
  return { element, value };
}

function shiftField() {
  const [from, to] = [textField("Own shift from", { type: "time" }), textField("Until", { type: "time" })];
  const days = ticksField("On", [...WEEKDAYS, "sat", "sun"], WEEKDAYS);
  function onInput() {
    const isGiven = Boolean(from.value() || to.value());
    from.input.required = to.input.required = isGiven;
    days.element.hidden = !isGiven;
  }
  onInput();
  return {
    element: h(".contents", { oninput: onInput }, from.element, to.element, days.element),
    value: () => from.value() && [{ from: from.value(), to: to.value(), days: days.value() ?? [] }],
  };
}

/** It offers only the stations that the chosen operator lacks. */
function lessonFields(board) {
  const [operator, station] = [operatorField(board, "Operator"), choiceField("Learns", [])];
  function offer() {
    const { skills } = board.operators.find(({ id, pool }) => [id, pool].includes(operator.value()));
    const lacking = attended(board).filter((id) => !skills.includes(id));
    const options = lacking.map((id) => h("option", { value: id }, id));
    fill(station.input, options.length > 0 ? options : h("option", { value: "" }, "Has every skill"));
  }
  station.input.required = true;
  operator.input.addEventListener("change", offer);
  offer();
  return { operator, station };
}

/** As `CHANGES`. */
export const STAFF_CHANGES = {
  extra_operator: {
    title: "Another operator",
    fields: (board, clock) => ({
      like: operatorField(board, "Like", "Nobody"),
      ...(clock.hasDates && { shifts: shiftField() }),
      skills: ticksField("Skills (none ticked: the same as theirs, or else all)", attended(board)),
    }),
  },
  without_operator: {
    title: "One operator fewer",
    fields: (board) => ({ operator: operatorField(board, "Without") }),
  },
  operator_absent: {
    title: "An absence",
    fields: (board, clock) => ({
      operator: operatorField(board, "Operator"),
      duration: durationField("For", clock, { value: DAY / clock.unitLength, required: true }),
      at: momentField("From (empty: at once)", clock),
      planned: checkField("Known ahead", false),
    }),
  },
  teach: { title: "Teach a station", fields: lessonFields },
};
