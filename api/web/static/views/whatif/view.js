// What-if: build variants, watch them run, and compare them with the baseline.

import { download, get, post } from "../../app/api.js";
import { action, empty, loaded } from "../../app/feedback.js";
import { fieldGrid, form, momentField, numberField, valuesOf } from "../../app/forms.js";
import { policyField, quickStudy } from "../../app/policies.js";
import { may } from "../../app/session.js";
import { withProgress } from "../../app/tasks.js";
import { heading } from "../../app/top.js";
import { fill, h } from "../../lib/dom.js";
import { card } from "../../lib/parts.js";
import { count } from "../../lib/words.js";
import { comparison } from "../../panels/comparison.js";
import { trainingCard } from "./training.js";
import { growingList, variantForm } from "./variant.js";

/** The view is kept, so that its form and a running comparison outlast a look at the board. */
export function draw(source) {
  return (source.kept.whatIf ??= build(source));
}

function build(source) {
  const [answer, earlier] = [h(".stack"), h("span")];

  function show(id, result) {
    const report = action("", "Download the report", () =>
      download(`whatifs/${id}/report`, {}, `what-if-${id}.html`),
    );
    const note = `${count(result.replications, "replication")} of each variant, from ${source.clock.moment(result.now)}.`;
    fill(
      answer,
      h("header.heading", h("div", h("h2.part", `What-if ${id}`), h("p.quiet", note)), report),
      comparison(result, source.clock),
    );
  }

  async function listEarlier() {
    const { whatifs } = await get("whatifs", { source: source.board.id });
    const open = (id) =>
      fill(
        answer,
        loaded(async () => show(id, (await get(`whatifs/${id}`)).result)),
      );
    const options = whatifs.map(({ id }) => h("option", { value: id }, `What-if ${id}`));
    const onchange = ({ target }) => target.value && open(target.value);
    const select = h(
      "select",
      { "aria-label": "Earlier what-ifs", onchange },
      h("option", { value: "" }, "Earlier what-ifs"),
      options,
    );
    fill(earlier, options.length > 0 && select);
  }

  async function onResult(result) {
    show(result.whatif, result);
    answer.scrollIntoView({ block: "start", behavior: "smooth" });
    await listEarlier();
  }

  listEarlier().catch(() => fill(earlier, h("span.quiet", "Earlier what-ifs could not be listed.")));
  const builder = may("planner")
    ? builderCard(source, onResult)
    : empty("For planners", "Your token may read earlier what-ifs, but not run new ones.");
  const note = "Try a change on simulated days before you make it. The shop is not touched.";
  const hasTraining = may("planner") && source.board.operators.length > 0;
  const training = hasTraining && trainingCard(source, startField(source));
  return h(".stack", heading("What-if", note, earlier), builder, answer, training);
}

function startField({ clock, isLive }) {
  if (isLive) return momentField("From (empty: now)", clock);
  return momentField("From", clock, { value: 0, required: true });
}

function builderCard(source, onResult) {
  const usual = quickStudy(source.board);
  const variants = growingList(".variants", (remover) => variantForm(source, remover));
  const fields = {
    policy: policyField("Baseline policy", { value: usual.policy }),
    replications: numberField("Replications", { value: usual.replications, min: 1, required: true }),
    at: startField(source),
  };
  const status = h(".stack");
  async function run() {
    const { policy, ...rest } = valuesOf(fields);
    const body = { variants: variants.values(), policies: [policy], ...rest };
    await onResult(await withProgress(status, "Simulating", post(`${source.path}/whatif`, body)));
  }
  const note =
    "Each is compared with the shop as it is. Several numbers in a field, such as 10 20 30, are all tried.";
  const tools = h("button", { type: "button", onclick: variants.add }, "Add a variant");
  const footer = h(".inline-form.part", fieldGrid(fields), h("button.primary", "Compare"));
  return form("", run, status, card("Variants", { note, tools }, variants.element, footer, status));
}
