// The stations: all of them at a glance, or one of them for a tablet on the floor.

import { download } from "../../app/api.js";
import { action } from "../../app/feedback.js";
import { heading } from "../../app/top.js";
import { keyOf } from "../../charts/gantt/model.js";
import { fill, h } from "../../lib/dom.js";
import { tag } from "../../lib/parts.js";
import { count } from "../../lib/words.js";
import { haltedJobs } from "../board/layers.js";
import { stockButtons } from "../board/stock.js";
import { peopleCard } from "./people.js";
import { stationView } from "./station.js";

export function draw(source, signal, station) {
  if (station) return stationView(source, signal, station);
  const tiles = h(".tiles");
  source.watch((board) => {
    const begun = new Set([...board.actuals, ...board.under_way].map(keyOf));
    const halted = haltedJobs(board);
    const waiting = (board.plan?.operations ?? []).filter(
      (each) => !begun.has(keyOf(each)) && !halted.has(each.job),
    );
    const focused = [...tiles.children].indexOf(document.activeElement);
    fill(
      tiles,
      board.stations.map((each) =>
        tile(
          source,
          each,
          waiting.filter(({ station: id }) => id === each.id),
        ),
      ),
    );
    tiles.children[focused]?.focus();
  }, signal);
  const lists = () =>
    download(`${source.path}/exports/dispatch`, { format: "xlsx" }, `${source.board.name}-dispatch.xlsx`);
  const tools = source.board.plan && action("", "Download the dispatch lists", lists);
  return h(
    ".stack",
    heading(
      "Stations",
      "Open one on the tablet at its station, and keep its address.",
      stockButtons(source),
      tools,
    ),
    tiles,
    peopleCard(source, signal),
  );
}

function tile(source, { id, name, units }, waiting) {
  const working = source.board.under_way.filter((each) => each.station === id).map((each) => each.job);
  const state = working.length ? tag(`On ${working.join(", ")}`, "accent") : tag("Idle");
  return h(
    "a.card.tile",
    { href: source.link(`stations/${encodeURIComponent(id)}`) },
    h(
      "header",
      h("h2", id, " ", h("span.quiet", name)),
      units.some((unit) => unit.down) ? tag("Down", "bad") : state,
    ),
    h(
      "p",
      waiting.length
        ? [
            "Next: ",
            h("strong", waiting[0].job),
            h("span.quiet", ` · ${count(waiting.length, "operation")} to do`),
          ]
        : "Nothing planned",
    ),
  );
}
