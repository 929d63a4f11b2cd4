// Replanning in three steps: say what changed, choose a plan from the front, publish it.

import { get } from "../../app/api.js";
import { action, empty, errorNotice, notice, toast, whileBusy } from "../../app/feedback.js";
import { fieldGrid, fileButton, form, numberField, valuesOf } from "../../app/forms.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { pareto } from "../../charts/pareto.js";
import { fill, h } from "../../lib/dom.js";
import { some } from "../../lib/words.js";
import { stabilityFields } from "../board/settings.js";
import { stockButtons } from "../board/stock.js";
import { absenceLines, openAbsence } from "./absences.js";
import { lateChanges, supplyLines } from "./changes.js";
import { openBreakdown, outageLines } from "./disturbances.js";
import { Draft } from "./draft.js";
import { openOrder } from "./order.js";
import { pinLines } from "./pins.js";
import { Preview } from "./preview.js";
import { UPDATE_FILES, openUpdate } from "./update.js";

// A longer search would become a background task, which a planner at this view would not wait for.
const MOST_SECONDS = 60;

/** With the `detail` "now", it reschedules at once. */
export async function draw(source, signal, detail) {
  if (!may("planner")) return empty("For planners", "Your token may look at plans, but not change them.");
  const { settings } = await get(source.path, {}, signal);
  const { kept, clock } = source;
  const [news, front, verdict, errors] = [h("ul.lines"), h(".stack"), h(".stack"), h(".stack")];
  const preview = new Preview(source);
  const fields = {
    time_limit: numberField("Search for", {
      value: settings.time_limit ?? 1,
      min: 0,
      max: MOST_SECONDS,
      step: "any",
      unit: "s",
    }),
    ...stabilityFields(clock, settings),
  };
  const reschedule = h("button", "Reschedule");

  function redraw() {
    if (kept.draft?.isOvertaken && !kept.draft.isPublishing)
      dropDraft("Another plan was published meanwhile.");
    const { draft } = kept;
    reschedule.classList.toggle("primary", !draft || draft.hasNews);
    fill(news, outageLines(source), absenceLines(source), unplannedLine(source.board), pinLines(source));
    fill(
      verdict,
      draft ? publishing(draft) : h("p.quiet", "The floor sees nothing of a draft until you publish it."),
    );
    preview.show(draft);
  }

  function dropDraft(words) {
    kept.draft = null;
    fill(front, words && notice("warn", words));
  }

  function drawFront() {
    const { draft } = kept;
    const choose = (index) => draft.choose(index).then(redraw, (error) => fill(errors, errorNotice(error)));
    if (draft.front.length > 1) fill(front, pareto(draft.front, draft.chosen, clock, choose));
    else
      fill(
        front,
        h("p.quiet", "One plan was best on both makespan and tardiness, so there is no trade-off to make."),
      );
  }

  async function makeDraft() {
    kept.draft = await Draft.make(source, valuesOf(fields));
    drawFront();
    redraw();
  }

  async function publish(draft, retime) {
    draft.isPublishing = true;
    try {
      const { version } = await draft.publish(retime);
      dropDraft();
      await source.refresh();
      toast(`Version ${version} is published.`);
      location.hash = source.link("board");
    } catch (error) {
      draft.isPublishing = false;
      if (error.status !== 409 || retime) throw error;
      draft.wasRefused = true;
      await source.refresh();
    }
  }

  function publishing(draft) {
    const place = h(".stack");
    const discard = h("button", { onclick: () => (dropDraft(), redraw()) }, "Discard");
    const label = draft.hasNews ? "Publish with fresh times" : "Publish";
    const button = action(draft.hasNews ? "" : ".primary", label, () => publish(draft, draft.hasNews), place);
    return [
      draft.hasNews && notice("warn", "The shop has changed since this draft. Reschedule to take that in."),
      source.board.plan && lateChanges(draft.plan.changes),
      supplyLines(draft.plan),
      place,
      h(".tools", button, discard),
    ];
  }

  if (kept.draft) drawFront();
  source.watch(redraw, signal);
  if (detail === "now") {
    history.replaceState(null, "", source.link("replan"));
    whileBusy(reschedule, makeDraft, errors);
  }
  const reporting = h(
    ".tools.small",
    h("button", { onclick: () => openBreakdown(source) }, "Report a breakdown"),
    source.board.operators.length > 0 &&
      h("button", { onclick: () => openAbsence(source) }, "Report an absence"),
    stockButtons(source),
    h("button", { onclick: () => openOrder(source) }, "Add an order"),
    fileButton("", "Update from a workbook or list", UPDATE_FILES, (file) => openUpdate(source, file)),
  );
  const options = h("details", h("summary", "Options"), fieldGrid(fields));
  const steps = h(
    "ol.card.steps",
    step("What changed?", reporting, news),
    step("Choose a plan", form(".search", makeDraft, errors, reschedule, options), errors, front),
    step("Publish", verdict),
  );
  return h(".stack", heading("Replan", preview.note), h(".with-steps", steps, preview.element));
}

function step(title, ...body) {
  return h("li", h("h2", title), body);
}

function unplannedLine({ unplanned, plan }) {
  return (
    plan && unplanned.length > 0 && h("li", h("span", "Not planned yet: ", h("strong", some(unplanned))))
  );
}
