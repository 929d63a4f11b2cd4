// One unit of a station, with the large buttons that report its work.

import { action, empty } from "../../app/feedback.js";
import { choiceField, momentField } from "../../app/forms.js";
import { may } from "../../app/session.js";
import { holdTags, jobLine } from "../../charts/gantt/tip.js";
import { h } from "../../lib/dom.js";
import { markTags } from "../../lib/marks.js";
import { operatorsOf } from "../../lib/operators.js";
import { facts, tag } from "../../lib/parts.js";
import { amounts, lotOf } from "../../lib/supply.js";
import { piecesOf } from "../../lib/words.js";
import { openRepair, reportWithUndo } from "../replan/disturbances.js";
import { hasOutcome, openFinish } from "./finish.js";
import { progressButtons } from "./progress.js";

// Done takes the place of Start, so the second half of a double tap would finish the work.
const DOUBLE_TAP = 700;
let lastPress = -Infinity;

/** Whether the work can start, or else the first thing that it waits for. */
export function readiness(work, clock) {
  const { ready, waits_for: station, blockers } = work;
  const first = (wanted) => blockers.find(({ reason }) => reason === wanted);
  if (ready && first("pin")) return tag(`Pinned to ${clock.moment(first("pin").until)}`, "warn");
  if (ready) return tag("Ready", "good");
  const [hold] = holdTags(work, clock);
  if (hold) return hold;
  const awaited = (station !== work.station && station) || first("step")?.name;
  if (awaited || station) return tag(`Waits for ${awaited ?? "its other step here"}`, "warn");
  const person = !first("release") && (first("operator_away") ?? first("operator_busy"));
  if (!person) return tag("Not here yet", "warn");
  const why = person.reason === "operator_away" ? "away" : "busy";
  return tag(`Waits for ${person.name}, ${why} until ${clock.moment(person.until)}`, "warn");
}

export function unitCard(source, station, { unit, down, current }, next, isShared) {
  const name = isShared ? `Unit ${unit} · ` : "";
  if (down) return downCard(source, station, unit, name);
  const work = current ?? next;
  if (!work) return empty(`${name}Nothing to do`, "New work shows up here as soon as it is planned.");
  const { clock } = source;
  const phase = current ? { setup: "Setting up", processing: "In work" }[current.phase] : "Next";
  const about = h(
    ".stack",
    h(
      "p.tags",
      tag(name + phase, current && "accent"),
      current ? markTags(work) : readiness(work, clock),
      current && holdTags(work, clock),
      work.give_up && tag("Not to be started", "bad"),
      work.isPaused && tag("Paused", "warn"),
      work.awaits_operator && tag("Waits for an operator", "warn"),
    ),
    h("div", h("h2.job", work.job), h("p.product", jobLine(work))),
    facts([
      ["Step", work.step !== station && work.step],
      ["Operator", current ? work.held_by : operatorsOf(work)],
      ["Goes to", work.handover && `${work.handover.operator}, ${clock.moment(work.handover.at)}`],
      ["Pieces", lotOf(work) !== work.quantity && String(lotOf(work))],
      ["Pieces done", piecesOf(work.pieces, lotOf(work))],
      ["Takes", amounts(work.uses)],
      ["Setup", work.setup ? clock.duration(work.setup) : "None"],
      [current ? "Expected end" : "Planned start", clock.moment(current ? work.end : work.start)],
      ["Then rests", work.wait && clock.duration(work.wait)],
      ["Due", work.due != null && clock.moment(work.due)],
      ...Object.entries(work.notes),
    ]),
  );
  return h(
    "section.card.unit-card",
    about,
    may("floor") && buttons(source, { job: work.job, step: work.step, station, unit }, work),
  );
}

function buttons(source, subject, work) {
  const { phase, setup, setup_start: setupStart, start, end, isPaused } = work;
  const { board, clock } = source;
  const expected = Math.max(board.now, phase === "processing" ? end : start);
  const at =
    !board.realtime &&
    momentField("At", clock, { value: expected, hint: "This shop's time moves with its reports." });
  const who = operatorField(board, work);
  const named = () => who?.value();
  function report(type, words, usualTime, outcome) {
    const time = at && at.value() !== expected ? at.value() : at && usualTime;
    const event = { type, ...subject, ...outcome, operator: named(), at: board.realtime ? undefined : time };
    return reportWithUndo(source, event, `${subject.job} ${words}.`);
  }
  function pressedOnce(look, label, onPress) {
    return action(look, label, async () => {
      if (performance.now() - lastPress < DOUBLE_TAP) return;
      lastPress = performance.now();
      await onPress();
    });
  }
  const button = (look, label, ...told) => pressedOnce(look, label, () => report(...told));
  const finish = (outcome) => report("operation_finished", "is done", expected, outcome);
  // The floor may have parts that the books lack, so starting stays possible.
  const isHeldUp = work.give_up || work.blockers?.some(({ reason }) => reason === "part");
  const [look, label] = isHeldUp ? ["", "Start anyway"] : [".large.primary", isPaused ? "Resume" : "Start"];
  const main =
    phase === "processing"
      ? pressedOnce(".large.done", "Done", () => (hasOutcome(work) ? openFinish(work, finish) : finish()))
      : button(look, label, "operation_started", "is started", expected);
  const giveUp =
    work.give_up &&
    button(
      ".large.primary",
      "Give up the setup",
      "operation_paused",
      "is put back",
      Math.max(board.now, setupStart + 1),
    );
  const setUp =
    !phase &&
    setup > 0 &&
    button("", "Start the setup", "setup_started", "is being set up", Math.max(board.now, setupStart));
  const progress = phase === "processing" && progressButtons(source, subject, work);
  const handedAt = Math.max(board.now, work.handover?.at ?? 0);
  const takeOver =
    who && phase && button("", "Take over", "operation_handed_over", "is handed over", handedAt);
  if (takeOver) {
    const offer = () => (takeOver.hidden = !named() || named() === work.held_by);
    who.input.addEventListener("change", offer);
    offer();
  }
  return h(".stack", giveUp, main, setUp, progress, who && who.element, takeOver, at && at.element);
}

/** Who does the work: by default whom the plan has for it. Null where it needs nobody. */
function operatorField(board, work) {
  const { attended } = board.stations.find(({ id }) => id === work.station);
  const needsOne = attended === "all" || (attended === "setup" && work.setup && work.phase !== "processing");
  if (!board.operators.length || !needsOne) return null;
  const skilled = board.operators.filter(({ skills }) => skills.includes(work.station));
  const options = [
    ["", "Not stated"],
    ...skilled.map(({ id }) => [id, id]),
    ...board.operators.filter((each) => !skilled.includes(each)).map(({ id }) => [id, `${id} (not skilled)`]),
  ];
  const value = work.awaits_operator ? work.handover?.operator : work.phase ? work.held_by : work.operator;
  return choiceField("Who is working", options, { value });
}

function downCard(source, station, unit, name) {
  const outage = source.board.outages.find(
    (each) => each.ongoing && each.station === station && each.unit === unit,
  );
  const repaired = () => openRepair(source, outage ?? { station, unit, to: source.board.now });
  return h(
    "section.card.unit-card",
    h(
      "div",
      h("h2.job.bad", `${name}Down`),
      outage && h("p.product", `Expected back ${source.clock.moment(outage.to)}`),
    ),
    may("floor") && h("button.large", { onclick: repaired }, "Repaired"),
  );
}
