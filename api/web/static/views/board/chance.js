// A job's chance of being on time, from simulated days. One simulation serves every job until the shop changes.

import { post } from "../../app/api.js";
import { loaded } from "../../app/feedback.js";
import { resultOf } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { facts } from "../../lib/parts.js";
import { percent, some } from "../../lib/words.js";

// With more operations left than this, one replication that replans takes a second or more.
const LARGE_SHOP = 300;

function isLarge({ plan, jobs, stations, actuals }) {
  return (plan?.operations.length ?? jobs.length * stations.length) - actuals.length > LARGE_SHOP;
}

/** As many as a planner will wait for. */
export function replanningReplications(board) {
  return isLarge(board) ? 10 : 20;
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
  if (!isLarge(board) || kept.risk?.moment === momentOf(board)) return simulatedChance(source, job, signal);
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
  const by = (time) => (time == null ? "never" : clock.moment(time));
  const tone = risk.on_time >= 0.9 ? "good" : risk.on_time < 0.5 && "bad";
  return h(
    "section.part",
    risk.on_time != null &&
      h("p.chance", h("strong", { class: tone }, percent(risk.on_time)), " chance of being on time"),
    (!deterministic || risk.short > 0) &&
      facts([
        ["Half the time by", by(risk.p50)],
        ["Nine in ten by", by(risk.p90)],
        [`Short of ${some(risk.short_of)}`, risk.short > 0 && percent(risk.short)],
        ["Loses pieces", risk.shortfall > 0 && percent(risk.shortfall)],
        ["Loses them all", risk.lost > 0 && percent(risk.lost)],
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
