// Telling the user what is going on: loading, nothing to show, an error, or done.

import { fill, h } from "../lib/dom.js";
import { capital } from "../lib/words.js";
import { Problem } from "./api.js";

const TOAST_TIME = 8000;
const FAULTS_SHOWN = 8;

export function loading(words = "Loading") {
  return h(".loading", { role: "status" }, h("span.spinner"), `${words}…`);
}

export function empty(title, words, ...actions) {
  return h(".empty", h("h2", title), h("p.quiet", words), actions.some(Boolean) && h(".tools", actions));
}

export function notice(tone, words, ...actions) {
  return h(".notice", { class: tone, role: tone === "bad" ? "alert" : "status" }, h("div", words), actions);
}

/** Nothing for work that the user called off. A fault in the page itself also goes to the console. */
export function errorNotice(error, ...actions) {
  if (error.name === "AbortError") return null;
  if (!(error instanceof Problem)) console.error(error);
  const lines = (error.faults ?? []).slice(0, FAULTS_SHOWN).map(({ place, cause }) => {
    const where = inWords(place);
    return capital(where ? `${where}: ${cause}` : cause);
  });
  return notice(
    "bad",
    (lines.length ? lines : [capital(error.message)]).map((line) => h("p", line)),
    actions,
  );
}

/** `variants[1].changes[0].factor` as "variant 2, factor". */
function inWords(place) {
  const variant = place.match(/^variants\[(\d+)\]/);
  const last = place.split(".").pop();
  const field = !last.endsWith("]") && last.replaceAll("_", " ");
  return [variant && `variant ${Number(variant[1]) + 1}`, field].filter(Boolean).join(", ");
}

/** A place that shows a spinner, then what `make` gives, or else its error with a way to try again. */
export function loaded(make, words) {
  const place = h(".stack");
  async function load() {
    fill(place, loading(words));
    try {
      fill(place, await make());
    } catch (error) {
      fill(place, errorNotice(error, h("button", { onclick: load }, "Try again")));
    }
  }
  load();
  return place;
}

export function toast(words, ...actions) {
  show(notice("plain", words, actions));
}

function show(element) {
  if (!element) return;
  fill(document.getElementById("toasts"), element);
  element.append(h("button.close", { "aria-label": "Dismiss", onclick: () => element.remove() }, "×"));
  setTimeout(() => element.matches(":hover, :focus-within") || element.remove(), TOAST_TIME);
}

/** Run `work` with `button` busy, so that it cannot be pressed twice. An error goes to `place`, or a toast. */
export async function whileBusy(button, work, place) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  if (place) fill(place);
  try {
    await work();
  } catch (error) {
    if (place) fill(place, errorNotice(error));
    else show(errorNotice(error));
  } finally {
    button.ariaBusy = null;
  }
}

/** A button for work that takes a moment. `look` is its classes, such as ".primary". */
export function action(look, label, work, place) {
  const button = h(`button${look}`, { type: "button", onclick: () => whileBusy(button, work, place) }, label);
  return button;
}
