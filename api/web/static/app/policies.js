// The policies that can run a simulated floor, in a planner's words.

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

export function policyName(policy) {
  return WORDS[policy] ?? policy;
}

export function policyField(label, { value, hint } = {}) {
  return choiceField(label, session.policies.map((each) => [each, policyName(each)]), { value, hint });
}
