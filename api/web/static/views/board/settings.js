// A shop's settings: how it replans, and what its clock follows.

import { send } from "../../app/api.js";
import { toast } from "../../app/feedback.js";
import { checkField, choiceField, durationField, fieldGrid, openDialog, valuesOf } from "../../app/forms.js";

const CLOCKS = [
  ["auto", "Decide by itself"],
  ["wall", "The time of day"],
  ["events", "The latest report"],
];

/** What keeps a new plan close to the published one. */
export function stabilityFields(clock, settings) {
  return {
    frozen_window: durationField("Frozen window", clock, {
      value: settings.frozen_window,
      hint: "Work that begins this soon keeps its order.",
    }),
    change_price: durationField("Price of a change", clock, {
      value: settings.change_price,
      hint: "What moving an operation must gain. Empty: a small price. 0: none.",
    }),
  };
}

export function openSettings(source, shop) {
  const { settings } = shop;
  const fields = stabilityFields(source.clock, settings);
  if (source.clock.hasDates) fields.clock = choiceField("Now is", CLOCKS, { value: settings.clock });
  const automatic = checkField("Replan and publish by itself whenever a plan is due", settings.auto_replan);
  async function onSubmit() {
    const { frozen_window = 0, change_price = null, clock } = valuesOf(fields);
    const body = { frozen_window, change_price, clock, auto_replan: automatic.value() };
    Object.assign(shop, await send("PATCH", `${source.path}/settings`, { body }));
    await source.refresh();
    toast("The settings are saved.");
  }
  openDialog({
    title: "Shop settings",
    body: [fieldGrid(fields), automatic.element],
    submit: "Save",
    onSubmit,
  });
}
