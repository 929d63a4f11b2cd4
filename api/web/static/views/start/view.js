// The start: the shops and runs that there are, the bundled scenarios, and the planner's own workbook.

import { get, post } from "../../app/api.js";
import { action } from "../../app/feedback.js";
import { policyName } from "../../app/policies.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { fill, h } from "../../lib/dom.js";
import { card, table } from "../../lib/parts.js";
import { count } from "../../lib/words.js";
import { uploadCard } from "./upload.js";

const MADE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const [PAGE, ROWS_SHOWN] = [100, 5];

export async function draw(signal) {
  const lists = ["shops", "runs"].map((name) => get(name, { limit: PAGE }, signal));
  const [shops, runs, { scenarios }] = await Promise.all([...lists, get("scenarios", {}, signal)]);
  const isNew = !shops.shops.length;
  const kept = [
    !isNew && listCard("Shops", "shops", shops, SHOP_COLUMNS),
    runs.runs.length > 0 && listCard("Simulated runs", "runs", runs, RUN_COLUMNS),
  ];
  const note = may("planner")
    ? "Bring your own workbook, or look around in an example."
    : isNew
      ? "There is no shop yet. A planner can open one."
      : "Choose a shop.";
  return h(
    ".stack.narrow",
    heading(isNew ? "Plan your workshop" : "Your workshops", note),
    kept.some(Boolean) && h(".pair", kept),
    may("planner") && [uploadCard(signal), examplesCard(scenarios, signal)],
  );
}

const made = { title: "Made", numeric: true, cell: (each) => MADE.format(new Date(each.created)) };
const SHOP_COLUMNS = [
  { title: "Shop", cell: (shop) => h("a", { href: `#/shops/${shop.id}/board` }, shop.name) },
  { title: "Plan", cell: (shop) => (shop.version ? `Version ${shop.version}` : "None yet") },
  made,
];
const RUN_COLUMNS = [
  { title: "Run", cell: (run) => h("a", { href: `#/runs/${run.run}/replay` }, `${run.run} · ${run.name}`) },
  { title: "Policy", cell: (run) => policyName(run.policy) },
  made,
];

function listCard(title, name, firstPage, columns) {
  const [body, rows] = [h(".stack"), []];
  function add(page, shown) {
    rows.push(...page[name]);
    const older = async () => add(await get(name, { after: page.next, limit: PAGE }), Infinity);
    fill(body, table(columns, rows, shown), page.next && action(".link", "Load older ones", older));
  }
  add(firstPage, ROWS_SHOWN);
  return card(title, {}, body);
}

function examplesCard(scenarios, signal) {
  async function open(name) {
    const shop = await post("shops", undefined, { bundled: name });
    await post(`shops/${shop.id}/reschedule`, { time_limit: 1 });
    if (!signal.aborted) location.hash = `#/shops/${shop.id}/board`;
  }
  const example = ({ name, description, jobs, stations }) => {
    const size = h("span.quiet", `${count(jobs, "job")} · ${count(stations, "station")}`);
    const button = action(".example", [h("strong", name), size, h("span.about", description)], () =>
      open(name),
    );
    button.title = description;
    return button;
  };
  return card(
    "Examples",
    { note: "One click opens a shop and plans it." },
    h(".examples", scenarios.map(example)),
  );
}
