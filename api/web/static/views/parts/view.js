// Parts and yield: the projected stock, what to buy, who feeds whom, and what fails.

import { download, get } from "../../app/api.js";
import { action, loaded } from "../../app/feedback.js";
import { heading } from "../../app/top.js";
import { fill, h } from "../../lib/dom.js";
import { partsPanel } from "../../panels/stock.js";

export function draw(source, signal) {
  const { path, clock } = source;
  const [content, note] = [h(".stack"), h("span")];
  async function review() {
    const { now } = source.board;
    const panel = partsPanel(await get(`${path}/parts`, {}, signal), clock);
    fill(note, `As of ${clock.moment(now)}.`);
    return panel;
  }
  // It folds the history again, which is too slow to follow every report.
  const load = () => fill(content, loaded(review));
  load();
  const sheet = () => download(`${path}/parts`, { format: "xlsx" }, `${source.board.name}-parts.xlsx`);
  const refresh = source.isLive && h("button", { onclick: load }, "Refresh");
  const tools = [action("", "Download", sheet), refresh];
  return h(".stack", heading("Parts and yield", note, tools), content);
}
