// Small pieces that the page and the reports share.

import { fill, h } from "./dom.js";

/** `options` are [value, label] pairs. One of them is pressed at a time. */
export function segmented(label, options, chosen, onChoose) {
  const buttons = options.map(([value, text]) =>
    h("button", { type: "button", "aria-pressed": value === chosen, onclick: () => choose(value) }, text),
  );
  function choose(value) {
    options.forEach(([each], index) => buttons[index].setAttribute("aria-pressed", each === value));
    onChoose(value);
  }
  return h(".segmented", { role: "group", "aria-label": label }, buttons);
}

export function card(title, { note, tools } = {}, ...body) {
  const words = h("div", h("h2", title), note && h("p.quiet", note));
  return h("section.card", h("header", words, tools && h(".tools", tools)), body);
}

/** Headline figures, each a {label, value, note, tone}. */
export function figures(entries) {
  const figure = ({ label, value, note, tone }) =>
    h(".figure", h("dt", label), h("dd.value", { class: tone }, value), note && h("dd.quiet", note));
  return h("dl.figures", entries.filter(Boolean).map(figure));
}

/** Label and value pairs. A pair without a value is left out. */
export function facts(pairs) {
  const given = pairs.filter((pair) => pair && pair[1]);
  return h(
    "dl.facts",
    given.map(([label, value]) => [h("dt", label), h("dd", value)]),
  );
}

export function tag(text, tone = "") {
  return h("span.tag", { class: tone }, text);
}

/** Each column is {title, cell(row), numeric}. Past `most` rows, a button shows more. */
export function table(columns, rows, most = Infinity) {
  const side = (column) => ({ class: column.numeric && "numeric" });
  const head = h(
    "thead",
    h(
      "tr",
      columns.map((each) => h("th", { scope: "col", ...side(each) }, each.title)),
    ),
  );
  const line = (row) =>
    h(
      "tr",
      columns.map((each) => h("td", side(each), each.cell(row))),
    );
  const [body, footer] = [h("tbody"), h("div")];
  function show(shown) {
    const rest = rows.length - shown;
    const more = () => show(shown + 200);
    fill(body, rows.slice(0, shown).map(line));
    fill(
      footer,
      rest > 0 &&
        h("button.link.more", { type: "button", onclick: more }, `Show ${Math.min(rest, 200)} more`),
    );
  }
  show(most);
  return h(".table", h("table", head, body), footer);
}
