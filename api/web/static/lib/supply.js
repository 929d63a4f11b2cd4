// Parts and pieces in words.

import { tag } from "./parts.js";
import { count } from "./words.js";

/** `{PCB: 4, PSU: 1}` as "4 PCB, 1 PSU". */
export function amounts(parts) {
  return Object.entries(parts ?? {})
    .map(([part, quantity]) => count(quantity, part, part))
    .join(", ");
}

/** What one job lacks, given its shortages. */
export function lackOf(shortages) {
  const lack = amounts(Object.fromEntries(shortages.map((each) => [each.part, each.quantity])));
  const [{ behind }] = shortages;
  return behind ? `Waits for ${behind}, short of ${lack}` : `Short of ${lack}`;
}

/** Tags for a job that cannot be supplied, or has lost pieces. */
export function supplyTags({ short, good, shortfall, quantity }) {
  const lost = good ? `${shortfall} of ${quantity} scrapped` : "Every piece scrapped";
  return [short.length > 0 && tag(lackOf(short), "bad"), shortfall > 0 && tag(lost, "bad")].filter(Boolean);
}

/** What a finish or an actual says came of the work. */
export function outcomeOf({ scrapped, reworked, gave }) {
  const parts = [scrapped > 0 && `${scrapped} scrapped`, reworked > 0 && `${reworked} to rework`];
  return [...parts, amounts(gave) && `gave ${amounts(gave)}`].filter(Boolean).join(", ");
}

/** The pieces that a station's work is for. */
export function lotOf(work) {
  return work.lot_size ?? work.quantity;
}
