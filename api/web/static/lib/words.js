// Numbers and names as people read them.

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const FINE = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function number(value) {
  return (Math.abs(value) >= 100 ? WHOLE : FINE).format(value).replace("-", "−");
}

export function percent(share, digits = 0) {
  return `${(100 * share)
    .toFixed(digits)
    .replace(/^-(0(\.0*)?)$/, "$1")
    .replace("-", "−")}%`;
}

export function count(amount, one, many = `${one}s`) {
  return `${WHOLE.format(amount)} ${amount === 1 ? one : many}`;
}

/** A difference, which always shows its direction. */
export function signed(value, format = number) {
  const size = format(Math.abs(value));
  return size === format(0) ? size : `${value < 0 ? "−" : "+"}${size}`;
}

export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The first few names, and how many more there are. */
export function some(names, most = 5) {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** An operation's station, with its step where that has a name of its own. */
export function placeOf({ station, step }) {
  return step && step !== station ? `${station} (${step})` : station;
}

/** How many pieces of a lot are done, or nothing if none has been counted. */
export function piecesOf(pieces, quantity) {
  return pieces > 0 ? `${WHOLE.format(pieces)} of ${WHOLE.format(quantity)}` : "";
}
