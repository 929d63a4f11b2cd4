// The service's reasons to make the published plan again, in words.

import { some } from "../../lib/words.js";

const WORDS = {
  down: ({ names }) => `Work is planned where it is down: ${some(names)}.`,
  unplanned: ({ names }) => `Not in the plan yet: ${some(names)}.`,
  pin: ({ names }) => `The plan does not keep the pin of ${some(names)}.`,
  behind: ({ delay }, clock) => `The floor is ${clock.duration(delay)} behind the plan.`,
};

export function reasonsToReplan({ attention }, clock) {
  return attention.map((each) => WORDS[each.reason](each, clock));
}
