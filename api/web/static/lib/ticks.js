// Round values for an axis.

/** The least of 1, 2, 5, 10, 20 … (or 0.5, 0.2 …) that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least || 1));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

export function multiples(step, low, high) {
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) found.push(index * step + 0);
  return found;
}

export function roundTicks(low, high, most) {
  return multiples(roundStep((high - low) / most), low, high);
}
