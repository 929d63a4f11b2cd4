// The operators at a glance: what each does now, and where they go next.

import { get } from "../../app/api.js";
import { errorNotice } from "../../app/feedback.js";
import { may } from "../../app/session.js";
import { fill, h } from "../../lib/dom.js";
import { card, table, tag } from "../../lib/parts.js";
import { placeOf } from "../../lib/words.js";
import { openAbsence, openReturn } from "../replan/absences.js";

/** An element that keeps to the shop's operators, and is empty if it has none. */
export function peopleCard(source, signal) {
  const element = h(".stack");
  let [drawn, turn] = ["", 0];
  async function load(board) {
    const mine = ++turn;
    const { operators } = board.operators.length
      ? await get(`${source.path}/operators`, { limit: 1 }, signal)
      : board;
    // Other news must not replace a button under a finger.
    if (mine !== turn || drawn === JSON.stringify(operators)) return;
    drawn = JSON.stringify(operators);
    fill(element, operators.length > 0 && card("Operators", {}, table(columnsOf(source), operators)));
  }
  function fail(error) {
    drawn = "";
    fill(element, errorNotice(error));
  }
  source.watch((board) => load(board).catch(fail), signal);
  return element;
}

function columnsOf(source) {
  const { clock } = source;
  const work = (each) => [
    h("a", { href: source.link(`stations/${encodeURIComponent(each.station)}`) }, placeOf(each)),
    ` · ${each.job}`,
  ];
  const upNext = (each) => [each.takes_over && "Take over at ", work(each)];
  const status = ({ status: word, back_at: back }) =>
    ({
      working: tag("Working", "accent"),
      free: tag("Free", "good"),
      off_shift: tag(`Off until ${clock.moment(back)}`),
      absent: tag(`Absent until about ${clock.moment(back)}`, "bad"),
    })[word];
  function report({ operator }) {
    const absence = source.board.absences.find((each) => each.ongoing && each.operator === operator);
    const onclick = () => (absence ? openReturn(source, absence) : openAbsence(source, operator));
    return may("floor") && h("button.link", { onclick }, absence ? "Back" : "Absent");
  }
  return [
    { title: "Operator", cell: (each) => h("strong", each.operator) },
    { title: "Status", cell: status },
    { title: "Now", cell: ({ current }) => current && work(current) },
    { title: "Next", cell: ({ next }) => (next.length ? upNext(next[0]) : "Nothing planned") },
    { title: "From", cell: ({ next }) => next.length > 0 && clock.moment(next[0].from) },
    { title: "", numeric: true, cell: report },
  ];
}
