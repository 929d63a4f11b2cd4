// What the SVG charts share: a linear scale, and ticks in the units of a measure.

import { roundTicks, multiples } from "../lib/ticks.js";
import { number, percent } from "../lib/words.js";

/** A measure says how its values are written, and which of them are round. */
export function durations(clock) {
  return {
    format: (value) => clock.duration(value),
    ticks: (low, high, most) => multiples(clock.step((high - low) / most), low, high),
  };
}

/** Moments of a shop with dates. Over more than a day, the day says more than the hour. */
export function moments(clock) {
  return {
    format: (value) => clock.moment(value),
    labelled(low, high, most) {
      const ticks = clock.ticks(low, high, (high - low) / most);
      const isOneDay = clock.day(low) === clock.day(high);
      return ticks.map(({ time, label, day }) => [
        isOneDay || !day ? label : `${day.slice(0, 3)} ${label}`,
        time,
      ]);
    },
  };
}

export const SHARES = {
  format: (value) => percent(value, (1000 * value) % 10 > 0.5 ? 1 : 0),
  ticks: roundTicks,
};
export const AMOUNTS = { format: number, ticks: roundTicks };

/** From `values`, with a margin around them, to the pixels between `first` and `last`. */
export function scaleOf(values, first, last) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.08 * (most - least) || 0.05 * Math.abs(most) || 1;
  const [low, high] = [least - margin, most + margin];
  return { low, high, at: (value) => first + ((value - low) / (high - low)) * (last - first) };
}

/** Round values on a scale with their labels, without those that would read the same. */
export function labelledTicks(measure, scale, most) {
  const { low, high } = scale;
  const labelled =
    measure.labelled?.(low, high, most) ??
    measure.ticks(low, high, most).map((each) => [measure.format(each), each]);
  return [...new Map(labelled)].map(([label, value]) => ({ label, value, at: scale.at(value) }));
}
