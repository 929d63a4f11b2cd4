// What sets an actual apart from plainly reported work, in words.

import { tag } from "./parts.js";

// A floor that reports no setups has every one inferred, which is not worth a word.
const WORDS = {
  inferred_start: ["Start inferred", "warn"],
  inferred_end: ["End inferred", "warn"],
  inferred_yield: ["Yield inferred", "warn"],
  doubtful: ["Doubtful", "warn"],
  part: ["Part before a pause"],
  resumed: ["Resumed"],
  rework: ["Rework", "bad"],
  extra: ["Extra step", "bad"],
};

export function hasMark(operation, ...marks) {
  return Boolean(operation?.marks?.some((mark) => marks.includes(mark)));
}

export function isUncertain(operation) {
  return hasMark(operation, "inferred_start", "inferred_end", "doubtful");
}

export function isUnplanned(operation) {
  return hasMark(operation, "rework", "extra");
}

export function markTags(operation) {
  return (operation?.marks ?? []).filter((mark) => mark in WORDS).map((mark) => tag(...WORDS[mark]));
}
