// A job's chance of being on time, from simulated days. One simulation serves every job until the shop changes.

import { post } from "../../app/api.js";
import { resultOf } from "../../app/tasks.js";
import { h } from "../../lib/dom.js";
import { facts } from "../../lib/parts.js";
import { percent } from "../../lib/words.js";

function riskOf(source, signal) {
  const { board, kept } = source;
  const moment = `${board.seq} ${board.version}`;
  if (kept.risk?.moment !== moment) {
    const started = post(`${source.path}/risk`, {});
    const risk = (kept.risk = { moment, result: resultOf(started, { signal }) });
    risk.result.catch(() => (risk.moment = null));
  }
  return kept.risk.result;
}

export async function chanceOf(source, job, signal) {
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
