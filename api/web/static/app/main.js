// The page's way in: sign in if need be, then show the view that the address names.

import { fill, h } from "../lib/dom.js";
import { actualsView } from "../views/actuals/view.js";
import { boardView } from "../views/board/view.js";
import { replanView } from "../views/replan/view.js";
import { replayView } from "../views/replay/view.js";
import { signInView } from "../views/sign-in.js";
import { startView } from "../views/start/view.js";
import { stationsView } from "../views/stations/view.js";
import { whatIfView } from "../views/whatif/view.js";
import { get } from "./api.js";
import { empty, errorNotice, loading } from "./feedback.js";
import { session } from "./session.js";
import { Source } from "./source.js";
import { drawTop } from "./top.js";

// A view is `draw(source, signal, detail)`, which gives its content. The signal aborts when the user leaves it.
const VIEWS = [
  { name: "board", title: "Board", draw: boardView },
  { name: "replan", title: "Replan", draw: replanView, needsLive: true },
  { name: "replay", title: "Replay", draw: replayView },
  { name: "what-if", title: "What-if", draw: whatIfView },
  { name: "actuals", title: "Plan against actual", draw: actualsView },
  { name: "stations", title: "Stations", draw: stationsView, needsLive: true },
];
const ADDRESS = /^#\/((?:shops|runs)\/\d+)(?:\/([\w-]+)(?:\/(.+))?)?$/;

const main = document.getElementById("view");
let source = null;
let leaving = new AbortController();

async function route() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  fill(main, loading());
  let content;
  try {
    content = await contentFor(location.hash, signal);
  } catch (error) {
    content = failure(error);
  }
  if (signal.aborted) return;
  fill(main, content);
  window.scrollTo(0, 0);
  (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
}

async function contentFor(address, signal) {
  const [, path, name, detail] = address.match(ADDRESS) ?? [];
  if (path !== source?.path || !source) {
    source?.close();
    source = null;
    document.title = "shoptwin";
    drawTop();
  }
  if (!session.role) {
    Object.assign(session, await get("session"));
    drawTop();
  }
  if (!path) return startView(signal);
  source ??= await Source.open(path, signal);
  const views = VIEWS.filter((each) => source.isLive || !each.needsLive);
  const view = views.find((each) => each.name === name) ?? views[0];
  document.title = `${view.title} · ${source.board.name} · shoptwin`;
  drawTop({ source, views, current: view.name, signal });
  return view.draw(source, signal, detail && decodeURIComponent(detail));
}

function failure(error) {
  if (error.status === 401) return signInView(route);
  if (error.status === 404)
    return empty("Nothing here", error.message, h("a.button", { href: "#/" }, "See all shops"));
  return errorNotice(error, h("button", { onclick: route }, "Try again"));
}

window.addEventListener("hashchange", route);
route();
