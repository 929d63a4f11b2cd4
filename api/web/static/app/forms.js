// Form fields and dialogs. A field is {element, input, value()}; an empty one has the value undefined.

import { h } from "../lib/dom.js";
import { whileBusy } from "./feedback.js";

const UNITS = [
  ["s", 1000],
  ["min", 60_000],
  ["h", 3_600_000],
  ["d", 86_400_000],
];
// With a limit, a date field takes four digits for the year, not six.
const LAST_DATE = "9000-01-01T00:00";
let fieldCount = 0;

function field(label, input, read, { hint, beside } = {}) {
  input.id = `field-${++fieldCount}`;
  if (hint) input.setAttribute("aria-describedby", `${input.id}-hint`);
  const element = h(
    ".field",
    h("label", { for: input.id }, label),
    beside ? h(".beside", input, beside) : input,
    hint && h("p.quiet", { id: `${input.id}-hint` }, hint),
  );
  return { element, input, value: () => (input.value.trim() === "" ? undefined : read(input.value.trim())) };
}

export function textField(label, { hint, unit, ...attributes } = {}) {
  const input = h("input", { type: "text", autocomplete: "off", ...attributes });
  return field(label, input, String, { hint, beside: unit && h("span.quiet", unit) });
}

export function numberField(label, { hint, unit, ...attributes } = {}) {
  const input = h("input", { type: "number", ...attributes });
  return field(label, input, Number, { hint, beside: unit && h("span.quiet", unit) });
}

/** `options` are [value, label] pairs. */
export function choiceField(label, options, { hint, value } = {}) {
  const select = h(
    "select",
    options.map(([each, text]) => h("option", { value: each, selected: each === value }, text)),
  );
  return field(label, select, String, { hint });
}

export function stationField(board, { any, value } = {}) {
  const options = board.stations.map(({ id, name }) => [id, name ? `${id} · ${name}` : id]);
  return choiceField("Station", any ? [["", any], ...options] : options, { value });
}

export function checkField(label, checked) {
  const input = h("input", { type: "checkbox", checked });
  return { element: h("label.check", input, label), input, value: () => input.checked };
}

/** A date in the shop's time zone, or a plain number in a shop without dates. Its value is the shop's time. */
export function momentField(label, clock, { value, hint, required } = {}) {
  const input = h("input", {
    type: clock.hasDates ? "datetime-local" : "number",
    max: clock.hasDates ? LAST_DATE : null,
    required,
  });
  const beside = !clock.hasDates && h("span.quiet", clock.unit);
  function set(time) {
    const text = time == null ? "" : clock.toInput(time);
    // Seconds are shown only where there are any.
    if (clock.hasDates) input.step = text.length > 16 ? 1 : 60;
    input.value = text;
    input.setCustomValidity("");
  }
  input.addEventListener("input", () => {
    const nearest = clock.hasDates && /^\d{4}-/.test(input.value) && clock.fromInput(input.value);
    const isExact =
      typeof nearest !== "number" ||
      Date.parse(`${clock.toInput(nearest)}Z`) === Date.parse(`${input.value}Z`);
    input.setCustomValidity(
      isExact ? "" : `The shop's clock has no such time. The nearest is ${clock.moment(nearest)}.`,
    );
  });
  set(value);
  return { ...field(label, input, (text) => clock.fromInput(text), { hint, beside }), set };
}

/** An amount and its unit. Its value is a whole number of the shop's unit. */
export function durationField(label, clock, { value, hint, required } = {}) {
  const units = [[clock.unit, clock.unitLength], ...UNITS.filter(([, length]) => length > clock.unitLength)];
  const whole = units.findLast(([, length]) => value && (value * clock.unitLength) % length === 0);
  const [name, length] = whole ?? units.find(([each]) => clock.hasDates && each === "min") ?? units[0];
  const options = units.map(([each, size]) => h("option", { value: size, selected: each === name }, each));
  const beside = h("select", { "aria-label": "Unit of time" }, options);
  const amount = value && (value * clock.unitLength) / length;
  const input = h("input", { type: "number", min: 0, step: "any", required, value: amount });
  const exact = () => (input.value * beside.value) / clock.unitLength;
  function check() {
    const isWhole = Math.abs(exact() - Math.round(exact())) < 1e-6;
    input.setCustomValidity(isWhole ? "" : `This shop counts in whole ${clock.unit}.`);
  }
  for (const each of [input, beside]) each.addEventListener("input", check);
  return field(label, input, () => Math.round(exact()), { hint, beside });
}

export function fieldGrid(fields) {
  return h(
    ".fields",
    Object.values(fields).map((each) => each.element),
  );
}

export function valuesOf(fields) {
  return Object.fromEntries(Object.entries(fields).map(([name, each]) => [name, each.value()]));
}

/** A form whose submit button is busy while `onSubmit` works. Errors go to `place`. */
export function form(selector, onSubmit, place, ...children) {
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(event.submitter, onSubmit, place);
  }
  return h(`form${selector}`, { onsubmit }, children);
}

/** A modal form. It closes when `onSubmit` succeeds; the signal that it gives aborts when it closes. */
export function openDialog({ title, note, body, submit, look = "primary", onSubmit }) {
  const [errors, closing] = [h(".stack"), new AbortController()];
  const close = () => dialog.close();
  const content = form(
    ".stack",
    () => onSubmit().then(close),
    errors,
    h("header", h("h2", title), note && h("p.quiet", note)),
    body,
    errors,
    h("footer", h("button", { type: "button", onclick: close }, "Close"), h(`button.${look}`, submit)),
  );
  const dialog = h("dialog", { "aria-label": title, onclose: () => closing.abort() }, content);
  closing.signal.addEventListener("abort", () => dialog.remove());
  window.addEventListener("hashchange", close, { signal: closing.signal });
  document.body.append(dialog);
  dialog.showModal();
  return closing.signal;
}

/** A button that asks for a file. */
export function fileButton(look, label, accept, onFile) {
  const input = h("input", { type: "file", accept, hidden: true });
  input.addEventListener("change", () => {
    const [file] = input.files;
    input.value = "";
    if (file) onFile(file);
  });
  return [h(`button${look}`, { type: "button", onclick: () => input.click() }, label), input];
}
