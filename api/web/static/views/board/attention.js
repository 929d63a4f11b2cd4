// The service's reasons to make the published plan again, in words.

import { some } from "../../lib/words.js";

const WORDS = {
  down: ({ names }) => `Work is planned where it is down: ${some(names)}.`,
  absent: ({ names }) => `Work is planned for somebody who is absent: ${some(names)}.`,
  unplanned: ({ names }) => `Not in the plan yet: ${some(names)}.`,
  pin: ({ names }) => `The plan does not keep the pin of ${some(names)}.`,
  behind: ({ delay }, clock) => `The floor is ${clock.duration(delay)} behind the plan.`,
};
const CAUSES = {
  start: "there is work, but no plan",
  drift: "the floor has drifted from the plan",
  unplanned_work: "work was paused, done again or added",
  job_added: "a job came in",
  job_changed: "a job was changed",
  job_cancelled: "a job was cancelled",
  due_changed: "a due date was changed",
  breakdown: "a unit broke down",
  repaired: "a unit was repaired",
  operator_absent: "an operator is absent",
  operator_back: "an operator is back",
  handover: "begun work waits for an operator",
  pinned: "an operation was pinned",
  unpinned: "a pin was taken away",
  shop_updated: "the shop was updated",
  voided: "a report was taken back",
};

export function reasonsToReplan({ attention, replan }, clock) {
  const causes = replan.causes.map((cause) => CAUSES[cause] ?? cause);
  const due = replan.due && !replan.automatic ? [`A new plan is due: ${causes.join("; ")}.`] : [];
  return [...due, ...attention.map((each) => WORDS[each.reason](each, clock))];
}
