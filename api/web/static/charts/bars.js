// Bars in plain HTML: amounts on either side of zero, and shares of a whole.

import { h } from "../lib/dom.js";
import { percent } from "../lib/words.js";

/** Each row is {name, value, text, tone}. The scale reaches at least from `least` to `most`. */
export function bars(rows, [least, most] = [0, 0]) {
  const values = rows.map((row) => row.value);
  const low = Math.min(least, ...values);
  const range = Math.max(most, ...values) - low || 1;
  const share = (value) => `${(100 * value) / range}%`;
  const track = ({ value, tone }) =>
    h(
      ".track",
      h(".bar", {
        class: tone,
        style: { left: share(Math.min(0, value) - low), width: share(Math.abs(value)) },
      }),
      h(".zero", { style: { left: share(-low) } }),
    );
  return h(
    ".bars",
    rows.map((row) => [h("span.name", row.name), track(row), h("span.numeric", row.text)]),
  );
}

/** `parts` are {look, label, value}; a look is one of the `share-` styles. */
export function shareBar(parts) {
  const whole = parts.reduce((sum, part) => sum + part.value, 0);
  const shown = parts.filter((part) => part.value > 0);
  const words = ({ label, value }) => `${label} ${percent(value / whole)}`;
  return h(
    ".track",
    { role: "img", "aria-label": shown.map(words).join(", ") },
    shown.map((part) =>
      h(`.share-${part.look}`, { title: words(part), style: { flex: part.value / whole } }),
    ),
  );
}

export function shareLegend(parts) {
  return h(
    "ul.legend",
    parts.map(({ look, label }) => h("li", h(`span.swatch.share-${look}`), label)),
  );
}
