// A review of parts: their stock over time, what to buy, who lacks and who feeds them, and what fails.

import { stockChart } from "../charts/stock.js";
import { fill, h } from "../lib/dom.js";
import { card, figures, table, tag } from "../lib/parts.js";
import { count, number, percent } from "../lib/words.js";

const CHARTS_SHOWN = 9;
const ROWS_SHOWN = 10;
const WEEK = 604_800_000;
const SOURCES = {
  delivered: "Delivered",
  bought: "Bought",
  recovered: "Recovered",
  made: "Made",
  adjusted: "Adjusted",
};

const text = (title, name) => ({ title, cell: (row) => row[name] });
const amount = (title, name) => ({ title, numeric: true, cell: (row) => number(row[name]) });
const share = (title, name) => ({
  title,
  numeric: true,
  cell: (row) => (row[name] == null ? "" : percent(row[name], 1)),
});

/** `withJobs` lists the short jobs and the shortfalls, for a page that has no other list of them. */
export function partsPanel(review, clock, withJobs = true) {
  const time = (title, name) => ({ title, cell: (row) => clock.moment(row[name]) });
  const list = (title, note, columns, rows) =>
    rows.length > 0 && card(title, { note }, table(columns, rows, ROWS_SHOWN));
  const lot = [text("Part", "part"), amount("Quantity", "quantity")];
  const overdue = { title: "", cell: (row) => row.overdue && tag("overdue", "bad") };
  const behind = { title: "", cell: (row) => row.behind && `waits for ${row.behind}` };
  const source = { title: "From", cell: (row) => [row.source, row.source_kind === "order" && " (order)"] };
  const shortfall = { title: "", cell: (row) => row.good === 0 && tag("lost", "bad") };
  const lists = [
    list(
      "Short jobs",
      "Nothing in sight supplies them, so they are not done.",
      [text("Job", "job"), lot[0], amount("Short by", "quantity"), behind],
      withJobs ? review.short : [],
    ),
    list(
      "To buy",
      "The plan relies on these purchases.",
      [...lot, time("Order by", "order_by"), time("Needed by", "at")],
      review.purchases,
    ),
    list(
      "Who feeds whom",
      "If the oldest parts are used first.",
      [source, ...lot, time("Given", "given_at"), text("For", "job")],
      review.feeds,
    ),
    list(
      "Deliveries to come",
      "With the purchases that are placed.",
      [...lot, time("Due", "due"), overdue],
      review.deliveries,
    ),
    list("Purchases placed", "", [...lot, time("Ordered", "order_by"), time("Arrival", "at")], review.placed),
    list(
      "Shortfalls",
      "The jobs that have lost pieces to scrap.",
      [text("Job", "job"), amount("Ordered", "ordered"), amount("Good", "good"), shortfall],
      withJobs ? review.shortfalls : [],
    ),
  ];
  return h(
    ".stack",
    headline(review),
    h("p", review.sentence),
    review.parts.length > 0 && stockCard(review, clock),
    lists.some(Boolean) && h(".pair", lists),
    list(
      "First-pass yield",
      "The pieces that pass a step the first time.",
      stepColumns(review),
      review.steps,
    ),
  );
}

function headline(review) {
  const {
    parts,
    purchases,
    placed,
    projected,
    first_pass_yield: measured,
    expected_yield: expected,
  } = review;
  const short = new Set(review.short.map((each) => each.job)).size;
  const bought = projected ? purchases : placed;
  return figures([
    parts.length > 0 && {
      label: "Short jobs",
      value: number(short),
      tone: short > 0 && "bad",
      note: "for want of parts",
    },
    parts.length > 0 && {
      label: projected ? "Purchases to place" : "Purchases placed",
      value: number(bought.length),
      note: `for ${count(new Set(bought.map((each) => each.part)).size, "part")}`,
    },
    review.recovered_share != null && {
      label: "Recovered",
      value: percent(review.recovered_share),
      note: `of ${count(review.used, "part")} used`,
    },
    expected != null && {
      label: "First-pass yield",
      value: percent(measured ?? expected, 1),
      note: measured == null ? "expected" : `${percent(expected, 1)} expected`,
    },
    (review.steps.length > 0 || review.scrapped > 0) && {
      label: "Pieces scrapped",
      value: number(review.scrapped),
      tone: review.scrapped > 0 && "bad",
      note: projected
        ? `${review.expected_scrap.toFixed(1)} more to expect`
        : `in ${count(review.shortfalls.length, "job")}`,
    },
  ]);
}

function stepColumns({ projected, steps }) {
  const scrap = { title: "Scrap to expect", numeric: true, cell: (row) => row.expected_scrap.toFixed(1) };
  const measured = [
    amount("Tested", "pieces"),
    amount("Reworked", "reworked"),
    amount("Scrapped", "scrapped"),
    share("First pass", "first_pass_yield"),
  ];
  return [
    { title: "Product", cell: (row) => row.product + (row.kind === "return" ? " (return)" : "") },
    text("Step", "step"),
    ...(steps.some((each) => each.pieces > 0) ? measured : []),
    share("Expected", "expected_yield"),
    ...(projected ? [amount("To come", "pieces_to_come"), scrap] : []),
  ];
}

/** Neither a long history nor a distant delivery may squeeze the planned work into a corner. */
function spanOf({ since, now, until, projected, parts }, clock) {
  const lastChange = Math.max(now, ...parts.map((each) => each.levels.at(-1)?.[0] ?? 0));
  const past = Math.max(2 * (until - now), WEEK / clock.unitLength);
  const begin = projected ? Math.max(since, now - past) : since;
  const last = Math.max(
    begin + 1,
    until > now ? Math.min(lastChange, until + (until - begin) / 4) : lastChange,
  );
  const end = last + 0.03 * (last - begin);
  return { begin, now: projected ? now : end, end };
}

/** The parts that need attention come first. One search narrows both the charts and the table. */
function stockCard(review, clock) {
  const { since, now, projected } = review;
  const toBuy = Map.groupBy(review.purchases, (each) => each.part);
  const urgency = (each) =>
    [each.short > 0, toBuy.has(each.part), each.used > 0 && each.lowest === 0, true].indexOf(true);
  const parts = review.parts.toSorted((one, other) => urgency(one) - urgency(other) || other.used - one.used);
  const span = spanOf(review, clock);
  const chart = (each) =>
    h(
      "figure",
      h(
        "figcaption",
        h("strong", each.part),
        h("span.quiet", each.name),
        each.short > 0 && tag(`${number(each.short)} short`, "bad"),
        toBuy.has(each.part) && tag("to buy", "warn"),
      ),
      stockChart(each, toBuy.get(each.part) ?? [], span, clock),
    );
  const columns = [
    text("Part", "part"),
    amount("Opening", "opening"),
    ...Object.entries(SOURCES)
      .filter(([name]) => parts.some((each) => each[name]))
      .map(([name, title]) => amount(title, name)),
    amount("Used", "used"),
    amount("Closing", "closing"),
    ...(projected && now > since ? [amount("On hand now", "on_hand")] : []),
    amount("Lowest", "lowest"),
    { title: "At", cell: (row) => clock.moment(row.lowest_at) },
    share("Used from returns", "recovered_share"),
  ];
  const body = h(".stack");
  function show(wanted, most = CHARTS_SHOWN) {
    const found = parts.filter((each) =>
      `${each.part} ${each.name ?? ""}`.toLowerCase().includes(wanted.toLowerCase()),
    );
    const more = Math.min(found.length - most, 4 * CHARTS_SHOWN);
    fill(
      body,
      h(".shelves", found.slice(0, most).map(chart)),
      more > 0 &&
        h(
          "div",
          h(
            "button.link",
            { type: "button", onclick: () => show(wanted, most + more) },
            `Show ${count(more, "more chart")}`,
          ),
        ),
      found.length > 0 ? table(columns, found, ROWS_SHOWN) : h("p.quiet", "No part has that name."),
    );
  }
  show("");
  const oninput = (event) => show(event.target.value.trim());
  const tools =
    parts.length > CHARTS_SHOWN &&
    h("input", { type: "search", placeholder: "Find a part", "aria-label": "Find a part", oninput });
  const note = `Red is a time without any.${projected ? " Dashed is what the plan expects, and a triangle is the last moment to order." : ""}`;
  return card(projected ? "Projected stock" : "Stock", { note, tools }, body);
}
