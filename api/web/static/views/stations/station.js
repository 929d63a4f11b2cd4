// One station on a tablet: what to do now, and what comes next. It prints as a dispatch list.

import { get } from "../../app/api.js";
import { empty, errorNotice, notice } from "../../app/feedback.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { keyOf } from "../../charts/gantt/model.js";
import { fill, h } from "../../lib/dom.js";
import { operatorsOf } from "../../lib/operators.js";
import { card, table } from "../../lib/parts.js";
import { lotOf } from "../../lib/supply.js";
import { count, some } from "../../lib/words.js";
import { openBreakdown } from "../replan/disturbances.js";
import { pausedCard } from "./progress.js";
import { readiness, unitCard } from "./unit.js";

const LIST_LENGTH = 100;
const ROWS_ON_SCREEN = 8;

export async function stationView(source, signal, id) {
  const [cards, queue, errors, note] = [h(".pair"), h(".stack"), h(".stack"), h("span")];
  const picked = new Map();
  let [latest, drawn, turn] = [null, "", 0];

  async function load() {
    const mine = ++turn;
    const answer = await get(
      `${source.path}/stations/${encodeURIComponent(id)}/next`,
      { limit: LIST_LENGTH },
      signal,
    );
    if (mine !== turn) return;
    latest = answer;
    fill(errors);
    // News from other stations must not replace a button under a finger.
    const looks = JSON.stringify({ ...answer, now: source.board.realtime || answer.now });
    if (looks !== drawn) draw();
    drawn = looks;
  }

  function draw() {
    const { units, next, paused, unplanned, short, version, now } = latest;
    const upNext = ({ unit }) => {
      const own = next.filter((each) => each.unit === unit);
      const work = own.find((each) => keyOf(each) === picked.get(unit)) ?? own[0];
      return work && { ...work, isPaused: paused.some((each) => keyOf(each) === keyOf(work)) };
    };
    const hadFocus = cards.contains(document.activeElement);
    fill(
      cards,
      units.map((unit) => unitCard(source, id, unit, upNext(unit), units.length > 1)),
    );
    if (hadFocus) cards.querySelector("button.large")?.focus();
    fill(
      note,
      version ? `Plan version ${version}, as of ${source.clock.moment(now)}` : "No plan is published yet",
    );
    const shortJobs = [...new Set(short.map((each) => each.job))];
    const waiting =
      version > 0 && unplanned.length > 0 && notice("warn", `Waiting for the next plan: ${some(unplanned)}.`);
    fill(
      queue,
      waiting,
      shortJobs.length > 0 && notice("warn", `Short of parts, and not to be started: ${some(shortJobs)}.`),
      paused.length > 0 && pausedCard(source, latest),
      next.length > 0 && dispatchList(source, latest, may("floor") && pick),
    );
  }

  function pick(work) {
    picked.set(work.unit, keyOf(work));
    draw();
    cards.scrollIntoView({ block: "nearest" });
  }

  const station = source.board.stations.find((each) => each.id === id);
  const back = h("a.button", { href: source.link("stations") }, "All stations");
  if (!station) return empty("No such station", `This shop has no station named ${id}.`, back);
  await load();
  source.addEventListener("change", () => load().catch((error) => fill(errors, errorNotice(error))), {
    signal,
  });
  const tools = [
    back,
    h("button", { onclick: () => window.print() }, "Print"),
    may("floor") && h("button", { onclick: () => openBreakdown(source, id) }, "Report a breakdown"),
  ];
  return h(
    ".stack.station",
    heading([id, station.name].filter(Boolean).join(" · "), note, tools),
    errors,
    cards,
    queue,
  );
}

function dispatchList({ clock }, { next, units }, onPick) {
  const current = units.map((unit) => unit.current).filter(Boolean);
  const any = (test) => [...current, ...next].some(test);
  const notesOf = ({ notes }) => Object.values(notes).join(" · ");
  const shared = [
    { title: "Start", cell: (each) => clock.moment(each.start) },
    { title: "Job", cell: (each) => h("strong", each.job) },
    ...(any((each) => each.step !== each.station) ? [{ title: "Step", cell: (each) => each.step }] : []),
    {
      title: "Product",
      cell: (each) =>
        `${lotOf(each) > 1 ? `${lotOf(each)} × ` : ""}${each.product}${each.kind === "return" ? " (return)" : ""}`,
    },
    ...(units.length > 1 ? [{ title: "Unit", cell: (each) => String(each.unit) }] : []),
    ...(any(operatorsOf) ? [{ title: "Operator", cell: operatorsOf }] : []),
    { title: "Setup", cell: (each) => (each.setup ? clock.duration(each.setup) : "None") },
  ];
  const onScreen = [
    { title: "Where it is", cell: (each) => readiness(each, clock) },
    {
      title: "",
      numeric: true,
      cell: (each) => onPick && h("button.link", { onclick: () => onPick(each) }, "Do this first"),
    },
  ];
  const onPaper = [
    { title: "Due", cell: (each) => (each.due == null ? "" : clock.moment(each.due)) },
    ...(any(notesOf) ? [{ title: "Notes", cell: notesOf }] : []),
    { title: "Done", cell: () => h("span.box") },
  ];
  const note =
    next.length < LIST_LENGTH ? count(next.length, "operation") : `The next ${LIST_LENGTH} operations`;
  return card(
    "Dispatch list",
    { note },
    h(".on-screen", table([...shared, ...onScreen], next, ROWS_ON_SCREEN)),
    h(".on-paper", table([...shared, ...onPaper], [...current, ...next])),
  );
}
