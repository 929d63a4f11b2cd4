// The form of one variant: a name, and the changes that it makes together.

import { Problem } from "../../app/api.js";
import { choiceField, textField, valuesOf } from "../../app/forms.js";
import { fill, h } from "../../lib/dom.js";
import { changesFor } from "./changes.js";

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
  const changes = changesFor(board);
  const types = Object.entries(changes).map(([each, { title }]) => [each, title]);
  const [type, place] = [choiceField("Change", types), h(".contents")];
  let fields;
  function draw() {
    fields = changes[type.value()].fields(board, clock);
    fill(
      place,
      Object.values(fields).map((each) => each.element),
    );
  }
  type.input.addEventListener("change", draw);
  draw();
  const element = h(".change-row", type.element, place, remover("Remove this change"));
  const swept = () => Object.keys(fields).filter((name) => fields[name].isSwept);
  return { element, value: () => ({ change: { type: type.value(), ...valuesOf(fields) }, swept: swept() }) };
}

/** The variant as the API takes it. A field with several values becomes its sweep. */
function variantOf(name, entries) {
  const policy = entries.findLast(({ change }) => change.type === "policy")?.change.policy;
  const others = entries.filter(({ change }) => change.type !== "policy");
  const sweeps = [];
  others.forEach(({ change, swept }, index) => {
    for (const field of swept) {
      const values = change[field];
      change[field] = values[0];
      if (values.length > 1) sweeps.push({ change: index, field, values });
    }
  });
  if (sweeps.length > 1)
    throw new Problem({ detail: "A variant can try several values in only one of its fields." });
  return { name, policy, changes: others.map(({ change }) => change), sweep: sweeps[0] };
}
