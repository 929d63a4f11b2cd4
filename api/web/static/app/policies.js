// The policies that can run a simulated floor, in a planner's words, and how much can be simulated while one waits.

import { choiceField } from "./forms.js";
import { session } from "./session.js";

const WORDS = {
  reschedule: "Reschedule on disturbances",
  hold: "Hold the plan's order",
  fifo: "First come, first served",
  edd: "Earliest due date",
  spt: "Shortest operation",
  "shortest-setup": "Shortest setup",
  atcs: "Urgency and setups (ATCS)",
};
const OPERATIONS_SIMULATED = 40_000;
const MOST_RESCHEDULED = 150;
const LEAST_REPLICATIONS = 20;

export function policyName(policy) {
  return WORDS[policy] ?? policy;
}

export function policyField(label, { value, hint } = {}) {
  return choiceField(
    label,
    session.policies.map((each) => [each, policyName(each)]),
    { value, hint },
  );
}

function operationsToSimulate({ live, plan, jobs, stations, actuals }) {
  if (!live) return actuals.length;
  return (plan?.operations.length ?? jobs.length * stations.length) - actuals.length;
}

/** For `hold` and the dispatch rules. */
function quickReplications(board) {
  const affordable = OPERATIONS_SIMULATED / Math.max(1, operationsToSimulate(board));
  return Math.max(LEAST_REPLICATIONS, Math.min(200, 10 * Math.round(affordable / 10)));
}

/** Rescheduling inside every replication is truer to life, and slow. A live shop is worth the wait. */
export function quickStudy(board) {
  if (board.live || operationsToSimulate(board) <= MOST_RESCHEDULED)
    return { policy: "reschedule", replications: LEAST_REPLICATIONS };
  return { policy: "hold", replications: quickReplications(board) };
}
