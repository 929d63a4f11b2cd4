// A Gantt chart on a canvas, by station, job or operator. The page and the reports both draw with it.

import { clockOf } from "../../lib/clock.js";
import { fill, h } from "../../lib/dom.js";
import { count } from "../../lib/words.js";
import { AXIS, labelWidth } from "./frame.js";
import { ROW, penOf } from "./glyphs.js";
import { listen } from "./input.js";
import { legendOf } from "./legend.js";
import { barsOf, extentOf, jobsOf, rowsByJob, rowsByStation } from "./model.js";
import { paint, rowTop } from "./paint.js";
import { rowsByOperator } from "./people.js";
import { placeAgain, placeAt, placeBeside } from "./picking.js";
import { Scale } from "./scale.js";
import { tipOf } from "./tip.js";
import { toolbarOf } from "./toolbar.js";

// A lunch break stays as it is; a night is folded. In milliseconds.
const LEAST_FOLDED = 3 * 3_600_000;
const READABLE_BARS = 11;
// A job that is found takes at least this share of the width.
const LEAST_JOB_SHARE = 0.2;
const ROWS = { station: rowsByStation, job: rowsByJob, operator: rowsByOperator };
const HELP = "Arrow keys move between operations, Enter selects a job, plus and minus zoom.";

export class Gantt {
  scale = new Scale();
  rows = [];
  bars = [];
  cursor = null;
  selected = null;
  #by = "station";
  #folds = true;
  #frame = 0;

  /** `onSelect(job, bar)` hears of the user's choice, and `tools` join the toolbar. */
  constructor({ onSelect = () => {}, tools } = {}) {
    this.onSelect = onSelect;
    this.toolbar = toolbarOf(this, tools);
    this.canvas = h("canvas", { tabindex: 0, role: "application" });
    this.sheet = h("div", this.canvas);
    this.window = h(".gantt-window", { onscroll: () => this.#redraw() }, this.sheet);
    this.tip = h(".tip", { role: "status", hidden: true });
    this.slider = h("input.gantt-slider", {
      type: "range",
      max: 1,
      step: 0.001,
      "aria-label": "Move through time",
    });
    this.slider.addEventListener("input", () => this.steer((scale) => (scale.position = +this.slider.value)));
    this.legend = h("ul.legend", { "aria-label": "Legend" });
    const body = h(".gantt-body", this.window, this.tip);
    this.element = h(".gantt", this.toolbar.element, body, this.slider, this.legend);
    listen(this.canvas, this);
    new ResizeObserver(() => this.#redraw()).observe(this.window);
  }

  /**
   * `data` has the `board` and the `operations` to draw as bars, and may have `actuals` to lay over them,
   * `now`, the keys of `frozen` operations, the old starts of `moved` ones, the bars' `layerName`, and a
   * `forecast` in place of the board's.
   */
  show(data) {
    this.data = data;
    Object.assign(this, { now: data.now, moved: data.moved, layerName: data.layerName ?? "Planned" });
    this.clock = clockOf(data.board);
    this.jobs = jobsOf(data);
    this.bars = barsOf(data, this.jobs);
    this.selected = this.jobs.get(this.selected?.id) ?? null;
    this.toolbar.now.hidden = this.now == null;
    this.toolbar.offerOperators(data.board.operators.length > 0 || this.#by === "operator");
    this.closed = data.board.closed.filter(([a, b]) => (b - a) * this.clock.unitLength >= LEAST_FOLDED);
    this.toolbar.folding.hidden = !this.closed.length;
    this.canvas.setAttribute("aria-label", `Gantt chart of ${count(this.bars.length, "operation")}. ${HELP}`);
    this.setFolding(this.#folds);
    this.#layOut();
  }

  setRows(by) {
    this.#by = by;
    this.#layOut();
    this.#scrollToWork();
  }

  #layOut() {
    this.rows = ROWS[this.#by](this.data.board, this.bars);
    this.sheet.style.height = `${AXIS + Math.max(3, this.rows.length) * ROW}px`;
    fill(this.legend, legendOf(this));
    this.point(placeAgain(this.rows, this.cursor));
    this.#redraw();
  }

  setFolding(folds) {
    this.#folds = folds;
    this.scale.setExtent(this.data.extent ?? extentOf(this.bars, this.now), folds ? this.closed : []);
    this.#redraw();
  }

  /** Change what is in view, by `move(scale)`. */
  steer(move) {
    move(this.scale);
    this.tip.hidden = true;
    this.#redraw();
  }

  zoom(factor) {
    const x = this.scale.x(this.cursor?.bar?.begin ?? this.now ?? Infinity);
    this.steer((scale) => scale.zoom(factor, x >= scale.left && x <= this.width ? x : undefined));
  }

  goToNow() {
    this.steer((scale) => scale.moveTo(this.now, 0.25, scale.showsAll ? scale.span / 3 : scale.span));
    this.#scrollToWork();
  }

  /** Begin at now, no closer than needed for the bars to be read. `total` counts those of the whole extent. */
  openAtNow(total = this.bars.length) {
    const share = (READABLE_BARS * this.rows.length) / Math.max(1, total);
    if (share < 0.5) this.steer((scale) => scale.moveTo(this.now, 0.2, scale.span * share));
  }

  keepNowInView() {
    const { from, span } = this.scale;
    const share = (this.scale.place(this.now) - from) / span;
    if (share >= 0 && share <= 0.45) return;
    this.scale.moveTo(this.now, 0.45);
    this.#scrollToWork();
  }

  /** Among many jobs, those of the time in view may be far down. */
  #scrollToWork() {
    const [from] = this.scale.times;
    const isWanted = ({ job }) => job && (this.selected ? job.id === this.selected.id : job.end >= from);
    if (this.#by === "job") this.window.scrollTop = ROW * Math.max(0, this.rows.findIndex(isWanted));
  }

  at(x, y) {
    return placeAt(this, x, y);
  }

  /** Put the cursor and its tip on a place, or take them away. */
  point(place) {
    if (!place && !this.cursor) return;
    this.cursor = place;
    this.canvas.classList.toggle("pointing", Boolean(place?.job));
    this.tip.hidden = !(place?.bar || place?.outage);
    if (!this.tip.hidden) fill(this.tip, tipOf(place, this));
    this.#redraw();
  }

  step(down, across) {
    const place = placeBeside(this, down, across);
    if (!place?.bar) return;
    this.scale.reveal(place.bar.begin, place.bar.end);
    this.#scrollTo(place.row);
    this.point(place);
  }

  choose(place) {
    this.point(place);
    this.select(place?.job?.id);
    this.onSelect(this.selected, place?.bar?.whole ?? place?.bar);
  }

  /** Highlight a job, without telling `onSelect`. */
  select(id) {
    this.selected = this.jobs.get(id) ?? null;
    this.#redraw();
  }

  /** Select the job with this name, or the first that has it in its name, and bring it into view. */
  find(name) {
    const wanted = name.trim().toLowerCase();
    const first = (test) => this.bars.find((bar) => test(bar.job.id));
    const bar =
      first((id) => id === name) ??
      first((id) => id.toLowerCase() === wanted) ??
      first((id) => id.toLowerCase().includes(wanted));
    if (bar && wanted) {
      this.scale.reveal(bar.begin, bar.job.end ?? bar.end, LEAST_JOB_SHARE);
      this.#scrollTo(placeAgain(this.rows, { bar })?.row ?? 0);
    }
    if (bar) this.choose(wanted ? { job: bar.job } : null);
    return Boolean(bar);
  }

  #scrollTo(row) {
    const [top, room] = [row * ROW, this.window.clientHeight - AXIS - ROW];
    this.window.scrollTop = Math.min(top, Math.max(this.window.scrollTop, top - room));
  }

  #redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.data && this.window.clientWidth) this.#draw();
    });
  }

  #draw() {
    const { clientWidth: width, clientHeight: height, scrollTop: scroll } = this.window;
    const pen = penOf(this.canvas, width, height);
    Object.assign(this, { width, height, scroll });
    this.scale.left = Math.round(labelWidth(pen, this.rows, width));
    this.scale.width = width - this.scale.left;
    paint(pen, this);
    Object.assign(this.slider, { value: this.scale.position, disabled: this.scale.showsAll });
    this.slider.style.setProperty("--share", `${Math.max(4, 100 * this.scale.share)}%`);
    this.slider.style.setProperty("--left", `${this.scale.left}px`);
    this.element.dataset.drawn = this.bars.length;
    if (!this.tip.hidden) this.#placeTip();
  }

  #placeTip() {
    const { bar, outage, row } = this.cursor;
    const x = Math.max(this.scale.left, this.scale.x(bar?.begin ?? outage[0]));
    const [y, { offsetWidth, offsetHeight }] = [rowTop(row, this.scroll), this.tip];
    const fitsBelow = y + ROW + offsetHeight < this.height || y < offsetHeight;
    this.tip.style.left = `${Math.max(0, Math.min(x, this.width - offsetWidth - 8))}px`;
    this.tip.style.top = `${fitsBelow ? y + ROW + 2 : y - offsetHeight - 2}px`;
  }
}
