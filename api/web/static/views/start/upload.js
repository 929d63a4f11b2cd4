// Dropping in a workbook: it is read, its faults are listed, and a sound one becomes a shop.

import { download, post } from "../../app/api.js";
import { action, notice } from "../../app/feedback.js";
import { fileButton } from "../../app/forms.js";
import { SCENARIO_FILES, readScenario } from "../../app/reading.js";
import { h } from "../../lib/dom.js";
import { card } from "../../lib/parts.js";
import { count } from "../../lib/words.js";

export function uploadCard(signal) {
  const outcome = h(".stack");
  const read = (file) => readScenario(outcome, file, (scenario, query) => summary(file, query, scenario));
  const example = () => download("scenarios/starter", { format: "xlsx" }, "workshop.xlsx");
  const zone = h(
    ".drop",
    h("strong", "Drop a workbook here"),
    h("p.quiet", "An .xlsx with stations, products and jobs, a .zip of CSV files, or JSON or YAML."),
    h(
      ".tools",
      fileButton(".primary", "Choose a file", SCENARIO_FILES, read),
      action("", "Download one to edit", example),
    ),
  );
  acceptDrops(zone, read, signal);
  return card("Your own workshop", {}, zone, outcome);
}

/** The whole window takes the file: a near miss would otherwise make the browser leave the page for it. */
function acceptDrops(zone, onFile, signal) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    const listener = (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop" && event.dataTransfer.files[0]) onFile(event.dataTransfer.files[0]);
    };
    window.addEventListener(type, listener, { signal });
  }
}

function summary(file, query, scenario) {
  async function open() {
    const shop = await post("shops", file, query);
    location.hash = `#/shops/${shop.id}/board`;
  }
  const sizes = ["station", "product", "job"].map((name) => count(scenario[`${name}s`].length, name));
  const words = [h("strong", file.name), ` is in order: ${sizes.join(", ")}.`];
  return notice("good", words, action(".primary", "Open the shop", open));
}
