// The bar at the top: where the user is, the views, and the shop's time.

import { fill, h } from "../lib/dom.js";
import { tag } from "../lib/parts.js";
import { forgetToken, session } from "./session.js";

/** `views` are those that the source has, as {name, title}. */
export function drawTop({ source, views = [], current, signal } = {}) {
  const tab = ({ name, title }) =>
    h("a", { href: source.link(name), "aria-current": name === current ? "page" : null }, title);
  fill(
    document.getElementById("top"),
    h(
      "a.brand",
      { href: "#/", "aria-label": "shoptwin: all shops" },
      h("img", { src: "static/logo.svg", alt: "" }),
      "shoptwin",
    ),
    source && h("span.place", source.board.name),
    source && h("nav", { "aria-label": "Views" }, views.map(tab)),
    h(".spacer"),
    source && (source.isLive ? shopTime(source, signal) : tag(`Simulated run ${source.board.id}`, "accent")),
    session.tokens &&
      h("button.link", { onclick: forgetToken, title: `${session.name} (${session.role})` }, "Sign out"),
  );
}

function shopTime(source, signal) {
  const element = h("span.shop-time");
  function draw() {
    const { board, clock, isConnected } = source;
    element.title = board.realtime ? "The shop's time" : "The shop's time, which moves on with each report";
    fill(
      element,
      `Now ${clock.moment(board.now)}`,
      isConnected ? tag("Live", "good") : tag("Reconnecting…", "warn"),
    );
  }
  source.addEventListener("connection", draw, { signal });
  source.watch(draw, signal);
  return element;
}

export function heading(title, note, ...tools) {
  return h("header.heading", h("div", h("h1", title), note && h("p.quiet", note)), h(".tools", tools));
}
