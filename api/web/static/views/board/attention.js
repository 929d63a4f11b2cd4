// The service's reasons to make the published plan again, and its warnings about parts, in words.

import { some } from "../../lib/words.js";

const WORDS = {
  down: ({ names }) => `Work is planned where it is down: ${some(names)}.`,
  absent: ({ names }) => `Work is planned for somebody who is absent: ${some(names)}.`,
  unplanned: ({ names }) => `Not in the plan yet: ${some(names)}.`,
  pin: ({ names }) => `The plan does not keep the pin of ${some(names)}.`,
  behind: ({ delay }, clock) => `The floor is ${clock.duration(delay)} behind the plan.`,
};
// No plan mends these.
const WARNINGS = {
  short: (names) => `Short of parts, and not planned: ${names}.`,
  shortfall: (names) => `Pieces were scrapped: ${names}.`,
  overdue_delivery: (names) => `A delivery is overdue: ${names}.`,
  overdue_purchase: (names) => `Should have been ordered by now: ${names}.`,
  purchase: (names) => `To be ordered: ${names}.`,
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
  parts_received: "parts came other than as expected",
  stock_counted: "a count changed the stock",
  parts_ordered: "parts were ordered",
  delivery_moved: "a delivery was changed",
  late_report: "a change of stock was reported late",
  rework: "pieces went to rework",
  shortfall: "pieces were scrapped",
  shortage: "planned work lacks parts",
  late_delivery: "planned work waits for a late delivery",
  purchase_overdue: "a purchase was not placed in time",
  supplied: "a short job can be supplied",
  yield: "work gave other parts than were counted on",
  voided: "a report was taken back",
};

export function reasonsToReplan({ attention, replan }, clock) {
  const causes = replan.causes.map((cause) => CAUSES[cause] ?? cause);
  const due = replan.due && !replan.automatic ? [`A new plan is due: ${causes.join("; ")}.`] : [];
  const amiss = attention.filter(({ reason }) => reason in WORDS);
  return [...due, ...amiss.map((each) => WORDS[each.reason](each, clock))];
}

export function supplyWarnings({ attention }) {
  return attention
    .filter(({ reason }) => reason in WARNINGS)
    .map((each) => WARNINGS[each.reason](some(each.names)));
}
