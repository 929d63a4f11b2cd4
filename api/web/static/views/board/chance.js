// A job's chance of being on time, from simulated days. One simulation serves every job until the shop changes.

import { post } from "../../app/api.js";
import { loaded } from "../../app/feedback.js";
import { quickReplications } from "../../app/policies.js";
import { resultOf } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { facts } from "../../lib/parts.js";
import { percent } from "../../lib/words.js";

const [USUAL_REPLICATIONS, LEAST_REPLICATIONS] = [20, 10];

/** For a shop that replans in every one, which takes ten times as long as a rule or more. */
export function replanningReplications(board) {
  const affordable = Math.round(quickReplications(board) / 10);
  return Math.max(LEAST_REPLICATIONS, Math.min(USUAL_REPLICATIONS, affordable));
}

function momentOf(board) {
  return `${board.seq} ${board.version}`;
}

function riskOf(source, signal) {
  const { board, kept } = source;
  const moment = momentOf(board);
  if (kept.risk?.moment !== moment) {
    const started = post(`${source.path}/risk`, { replications: replanningReplications(board) });
    const risk = (kept.risk = { moment, result: resultOf(started, { signal }) });
    risk.result.catch(() => (risk.moment = null));
  }
  return kept.risk.result;
}

/** A large shop takes a while to simulate, so there it waits to be asked. */
export async function chanceOf(source, job, signal) {
  const { board, kept } = source;
  if (replanningReplications(board) > LEAST_REPLICATIONS || kept.risk?.moment === momentOf(board))
    return simulatedChance(source, job, signal);
  const simulate = () => simulatedChance(source, job, signal);
  const onclick = () => fill(place, loaded(simulate, "Simulating its chance"));
  const place = h(".stack", h("button", { type: "button", onclick }, "Simulate its chance"));
  return place;
}

async function simulatedChance(source, job, signal) {
  const { jobs, replications, deterministic, assumptions } = await riskOf(source, signal);
  const risk = jobs.find((each) => each.job === job.id);
  if (!risk) return null;
  const { clock } = source;
  const tone = risk.on_time >= 0.9 ? "good" : risk.on_time < 0.5 && "bad";
  return h(
    "section.part",
    risk.on_time != null &&
      h("p.chance", h("strong", { class: tone }, percent(risk.on_time)), " chance of being on time"),
    !deterministic &&
      facts([
        ["Half the time by", clock.moment(risk.p50)],
        ["Nine in ten by", clock.moment(risk.p90)],
      ]),
    h(
      "p.quiet",
      deterministic
        ? "Nothing in this shop is random."
        : `From ${replications} simulations in which the shop replans.`,
      ...assumptions.map((each) => ` ${each}`),
    ),
  );
}
