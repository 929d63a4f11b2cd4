// Finding the bar that a pointer or an arrow key means. A place is {row, bar}, {row, outage} or {row, job}.

import { AXIS } from "./frame.js";
import { ROW } from "./glyphs.js";
import { restingAfter } from "./model.js";

// Bars can be under a pixel wide, and fingers are not.
const REACH = 5;

export function placeAt({ rows, scale, scroll }, x, y) {
  const index = Math.floor((y - AXIS + scroll) / ROW);
  const row = y >= AXIS && rows[index];
  if (!row) return null;
  if (x < scale.left) return row.job ? { row: index, job: row.job } : null;
  const distance = (begin, end) => Math.max(scale.x(begin) - x, x - scale.x(end), 0);
  const outage = row.outages.find((span) => !distance(...span));
  if (outage) return { row: index, outage };
  const away = (bar) => distance(bar.begin, bar.end + ((row.job && restingAfter(bar)?.wait) || 0));
  const bar = nearest(row.bars, away);
  return bar && away(bar) <= REACH ? { row: index, bar, job: bar.job } : null;
}

/** The place that is `down` rows or `across` bars from the cursor; without a cursor, the first in view. */
export function placeBeside({ rows, scale, cursor }, down, across) {
  const at = (row, bar) => bar && { row, bar, job: bar.job };
  if (cursor?.bar && across) {
    const { bars } = rows[cursor.row];
    return at(cursor.row, bars[bars.indexOf(cursor.bar) + across]) ?? cursor;
  }
  const time = cursor?.bar?.begin ?? scale.times[0];
  const step = cursor?.bar ? down : 1;
  for (let row = cursor?.bar ? cursor.row + step : 0; rows[row]; row += step) {
    if (rows[row].bars.length)
      return at(
        row,
        nearest(rows[row].bars, (bar) => Math.abs(bar.begin - time)),
      );
  }
  return cursor;
}

/** The same operation among new rows. */
export function placeAgain(rows, place) {
  const row = place?.bar ? rows.findIndex(({ bars }) => bars.some((bar) => bar.key === place.bar.key)) : -1;
  const bar = rows[row]?.bars.find((each) => each.key === place.bar.key);
  return bar ? { row, bar, job: bar.job } : null;
}

function nearest(items, distance) {
  return items.reduce((best, item) => (best && distance(best) <= distance(item) ? best : item), null);
}
