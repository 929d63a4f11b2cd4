// The form of one variant: a name, and the changes that it makes together.

import { Problem } from "../../app/api.js";
import { choiceField, textField, valuesOf } from "../../app/forms.js";
import { fill, h } from "../../lib/dom.js";
import { CHANGES } from "./changes.js";

const TYPES = Object.entries(CHANGES).map(([type, { title }]) => [type, title]);

/** A list of forms, each {element, value()}, that the user can add to and take from. The last one stays. */
export function growingList(selector, make) {
  const [element, items] = [h(selector), new Set()];
  function add() {
    const item = make((label) =>
      h("button.close", { type: "button", "aria-label": label, onclick: () => remove(item) }, "×"),
    );
    items.add(item);
    element.append(item.element);
    item.element.querySelector("select").focus();
  }
  function remove(item) {
    items.delete(item);
    item.element.remove();
  }
  add();
  return { element, add, values: () => [...items].map((item) => item.value()) };
}

export function variantForm(source, remover) {
  const name = textField("Name", { placeholder: "Optional" });
  const changes = growingList(".changes", (each) => changeForm(source, each));
  const add = h("button.link", { type: "button", onclick: changes.add }, "Add a change to it");
  const element = h(
    "fieldset.variant",
    { "aria-label": "Variant" },
    name.element,
    h(".stack", changes.element, add),
    remover("Remove this variant"),
  );
  return { element, value: () => variantOf(name.value(), changes.values()) };
}

function changeForm({ board, clock }, remover) {
  const [type, place] = [choiceField("Change", TYPES), h(".contents")];
  let fields;
  function draw() {
    fields = CHANGES[type.value()].fields(board, clock);
    fill(
      place,
      Object.values(fields).map((each) => each.element),
    );
  }
  type.input.addEventListener("change", draw);
  draw();
  const element = h(".change-row", type.element, place, remover("Remove this change"));
  return { element, value: () => ({ type: type.value(), ...valuesOf(fields) }) };
}

/** The variant as the API takes it. A field with several values becomes its sweep. */
function variantOf(name, entries) {
  const policy = entries.findLast((each) => each.type === "policy")?.policy;
  const changes = entries.filter((each) => each.type !== "policy");
  const sweeps = [];
  changes.forEach((change, index) => {
    for (const [field, values] of Object.entries(change).filter(([, value]) => Array.isArray(value))) {
      change[field] = values[0];
      if (values.length > 1) sweeps.push({ change: index, field, values });
    }
  });
  if (sweeps.length > 1)
    throw new Problem({ detail: "A variant can try several values in only one of its fields." });
  return { name, policy, changes, sweep: sweeps[0] };
}
