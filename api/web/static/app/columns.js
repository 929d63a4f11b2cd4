// Asking which column is which, where a fault says that `--column FIELD=HEADER` would settle it.

import { choiceField, textField } from "./forms.js";

// As a shell would quote it.
const FLAG = /--column (?:'((?:[^']|'"'"')*)'|([^\s=]+=[^\s,;]*))/g;
const ASK = ["", "Choose…"];
const PLACEHOLDERS = ["HEADER", "N"];
const STATUSES = ["open", "done", "cancelled"];

function split(flag) {
  const at = flag.indexOf("=");
  return [flag.slice(0, at), flag.slice(at + 1)];
}

/** Several columns may be left out, so each has a key of its own. */
function keyAndValue(quoted, bare) {
  const [key, value] = split(quoted?.replaceAll(`'"'"'`, "'") ?? bare);
  return key.endsWith("ignore") ? [`${key}:${value}`, ""] : [key, value];
}

/** By `FIELD` or `FIELD:VALUE`, a form field whose value is what follows `--column`. */
export function columnFields(faults) {
  const flags = faults.flatMap(({ cause }) => [...cause.matchAll(FLAG)]);
  const byKey = Map.groupBy(
    flags.map(([, quoted, bare]) => keyAndValue(quoted, bare)).filter(([key]) => !key.endsWith("FIELD")),
    ([key]) => key,
  );
  const suggested = (pairs) => [...new Set(pairs.map(([, value]) => value))];
  return Object.fromEntries([...byKey].map(([key, pairs]) => [key, fieldFor(key, suggested(pairs))]));
}

function fieldFor(key, values) {
  const [, name, cell] = key.match(/^([^:]*)(?::(.*))?$/s);
  if (name.endsWith("ignore")) return choiceField(`Column “${cell}”`, [ASK, [`${key}=`, "Leave it out"]]);
  const label = cell === undefined ? `Column for ${name}` : `The ${name} “${cell}” means`;
  if (values.some((each) => PLACEHOLDERS.includes(each))) {
    const typed = textField(label);
    return { ...typed, value: () => typed.value() && `${key}=${typed.value()}` };
  }
  const offered = cell !== undefined && name.endsWith("status") ? STATUSES : values;
  return choiceField(label, [ASK, ...offered.map((each) => [`${key}=${each}`, each || "None"])]);
}

/** The columns `named` before, with the answers in `fields` in place of any for the same key. */
export function withColumns(named, fields) {
  const answers = Object.values(fields).map((each) => each.value());
  return [...new Map([...named, ...answers.filter(Boolean)].map((flag) => [split(flag)[0], flag])).values()];
}

/** The advice without the command line's syntax. */
export function withoutColumnFlags(cause) {
  return cause.replaceAll(FLAG, (_, quoted, bare) => {
    const [key, value] = keyAndValue(quoted, bare);
    return PLACEHOLDERS.includes(value) || key.includes("ignore:") ? "the field below" : `“${value || "None"}”`;
  });
}
