// A button that opens a short list of actions.

import { h } from "../lib/dom.js";
import { whileBusy } from "./feedback.js";

/** `items` are [label, work] pairs; one that is false is left out. */
export function menu(label, items) {
  const list = h(".menu", { popover: "auto" });
  const opener = h("button", { type: "button", onclick: place }, label, h("span.caret"));
  opener.popoverTargetElement = list;
  function place() {
    const { bottom, right } = opener.getBoundingClientRect();
    const gap = document.documentElement.clientWidth - right;
    Object.assign(list.style, { top: `${bottom + window.scrollY + 4}px`, right: `${gap}px` });
  }
  function choose(work) {
    list.hidePopover();
    whileBusy(opener, work);
  }
  list.append(
    ...items.filter(Boolean).map(([text, work]) => h("button", { onclick: () => choose(work) }, text)),
  );
  return [opener, list];
}
