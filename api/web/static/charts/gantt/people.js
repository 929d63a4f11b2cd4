// The rows of a Gantt chart by operator: each person has the parts of the bars for which they are held.

import { beginOf, emptyRow, worked } from "./model.js";

export function rowsByOperator(board, bars) {
  const rows = new Map(board.operators.map((each) => [each.id, operatorRow(each, board.absences)]));
  const setupOnly = new Set(board.stations.filter((each) => each.attended === "setup").map(({ id }) => id));
  // Somebody who has left the shop still has their past work.
  const rowOf = (name) => rows.get(name) ?? rows.set(name, emptyRow(name)).get(name);
  for (const whole of bars) {
    const drawn = new Set();
    for (const layer of ["planned", "actual"].filter((each) => whole[each])) {
      for (const [name, part] of partsOf(whole[layer], setupOnly.has(whole[layer].station))) {
        const bar = { ...whole, [layer]: part, begin: part.setup_start, end: part.end, whole };
        rowOf(name)[layer].push(bar);
        if (layer === "planned" || !drawn.has(name)) rowOf(name).bars.push(bar);
        drawn.add(name);
      }
    }
  }
  for (const row of rows.values()) row.bars.sort((a, b) => a.begin - b.begin);
  return [...rows.values()];
}

function operatorRow({ id, closed }, absences) {
  const own = absences.filter((each) => each.operator === id);
  return { ...emptyRow(id), operator: id, closed, outages: own.map((each) => [each.from, each.to]) };
}

/** [operator, the operation cut to their time with it], for each who has it. */
function partsOf(operation, isSetupOnly) {
  const { operator, handovers = [], start, pauses } = operation;
  const begin = beginOf(operation);
  const until = isSetupOnly ? setupEnd(begin, operation, pauses) : operation.end;
  const turns = [{ at: begin, operator }, ...handovers];
  return turns.flatMap(({ at: from, operator: name }, index) => {
    const end = Math.min(turns[index + 1]?.at ?? until, until);
    const part = { ...operation, setup_start: from, start: Math.min(Math.max(start, from), end), end };
    return name && (from < end || begin === until) ? [[name, part]] : [];
  });
}

function setupEnd(begin, { setup, start }, pauses) {
  let left = setup;
  for (const [from, to] of worked(begin, start, pauses)) {
    if (to - from >= left) return from + left;
    left -= to - from;
  }
  return start;
}
