// The page's way in: sign in if need be, then show the view that the address names.

import { fill, h } from "../lib/dom.js";
import { signInView } from "../views/sign-in.js";
import { NO_ANSWER, Problem, get } from "./api.js";
import { empty, errorNotice, loading } from "./feedback.js";
import { session } from "./session.js";
import { Source } from "./source.js";
import { drawTop } from "./top.js";

// Each folder of views/ has a view.js, loaded when first needed. Its `draw(source, signal, detail)` gives the
// content, and the signal aborts when the user leaves it.
const VIEWS = [
  { name: "board", title: "Board", folder: "board" },
  { name: "replan", title: "Replan", folder: "replan", needsLive: true },
  { name: "replay", title: "Replay", folder: "replay" },
  { name: "what-if", title: "What-if", folder: "whatif" },
  { name: "actuals", title: "Plan against actual", folder: "actuals" },
  { name: "parts", title: "Parts", folder: "parts", needsParts: true },
  { name: "stations", title: "Stations", folder: "stations", needsLive: true },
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
  (main.querySelector("[data-first]") ?? main).focus({ preventScroll: true });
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
  if (!path) return (await moduleOf("start")).draw(signal);
  const views = VIEWS.filter((each) => path.startsWith("shops") || !each.needsLive);
  const view = views.find((each) => each.name === name) ?? views[0];
  const [{ draw }] = await Promise.all([moduleOf(view.folder), source ?? open(path, signal)]);
  signal.throwIfAborted();
  document.title = `${view.title} · ${source.board.name} · shoptwin`;
  const offered = views.filter((each) => !each.needsParts || source.board.parts.length > 0);
  drawTop({ source, views: offered, current: view.name, signal });
  return draw(source, signal, detail && decodeURIComponent(detail));
}

async function open(path, signal) {
  source = await Source.open(path, signal);
}

function moduleOf(folder) {
  return import(`../views/${folder}/view.js`).catch((error) => {
    throw error instanceof TypeError ? new Problem({ detail: NO_ANSWER }) : error;
  });
}

function failure(error) {
  if (error.status === 401) return signInView(route);
  if (error.status === 404)
    return empty("Nothing here", error.message, h("a.button", { href: "#/" }, "See all shops"));
  return errorNotice(error, h("button", { onclick: () => location.reload() }, "Try again"));
}

window.addEventListener("hashchange", route);
route();
