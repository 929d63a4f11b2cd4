// A Plotly figure in a report. Plotly's own script comes before this one.

import { h } from "../lib/dom.js";
import { mount } from "./mount.js";

mount("plotly", ({ data, layout }) => {
  const plot = h("div");
  // It measures its element, which must be in the document first.
  queueMicrotask(() =>
    window.Plotly.newPlot(plot, data, layout, { responsive: true, displayModeBar: false }),
  );
  return h(".card", plot);
});
