// Which stretch of time is in view, and where a moment falls on the screen.

// Nights and weekends are folded to this share of their length.
const FOLDED_SHARE = 0.015;
const LEAST_SPAN = 10;
const MARGIN = 0.01;

/** Works in "places": time with the folded spans shrunk. `from` and `to` are the places in view. */
export class Scale {
  left = 0;
  width = 1;
  from = 0;
  to = 1;
  whole = [0, 1];
  folds = [];
  #knots = [[0, 0]];

  /** Keeps the same times in view. If everything was in view, it still is. */
  setExtent([first, last], folds) {
    const [wasWhole, times] = [this.showsAll, this.times];
    this.folds = folds;
    this.#knots = knotsOf(folds);
    const margin = MARGIN * (this.place(last) - this.place(first));
    this.whole = [this.place(first) - margin, this.place(last) + margin];
    if (wasWhole) this.fit();
    else this.show(...times);
  }

  get span() {
    return this.to - this.from;
  }

  get showsAll() {
    return this.share > 0.999;
  }

  /** The share of the whole that is in view. */
  get share() {
    return this.span / (this.whole[1] - this.whole[0]);
  }

  /** How far the view is along the whole, from 0 to 1. */
  get position() {
    return this.showsAll ? 0 : (this.from - this.whole[0]) / (this.whole[1] - this.whole[0] - this.span);
  }

  set position(share) {
    this.#view(this.whole[0] + share * (this.whole[1] - this.whole[0] - this.span), this.span);
  }

  get times() {
    return [this.#time(this.from), this.#time(this.to)];
  }

  place(time) {
    return along(this.#knots, 0, time);
  }

  x(time) {
    return this.left + ((this.place(time) - this.from) / this.span) * this.width;
  }

  fit() {
    [this.from, this.to] = this.whole;
  }

  show(first, last) {
    this.#view(this.place(first), this.place(last) - this.place(first));
  }

  /** Put `time` at `share` of the width, with `span` places in view. */
  moveTo(time, share, span = this.span) {
    this.#view(this.place(time) - share * span, span);
  }

  /** Bring a stretch of time into view, and zoom in until it takes `leastShare` of the width. */
  reveal(begin, end, leastShare = 0) {
    const [first, length] = [this.place(begin), this.place(end) - this.place(begin)];
    const isSmall = length < leastShare * this.span;
    if (!isSmall && first >= this.from && first + length <= this.to) return;
    this.moveTo(begin, 0.12, isSmall ? 2 * length : Math.max(this.span, 1.3 * length));
  }

  pan(pixels) {
    this.#view(this.from + (pixels / this.width) * this.span, this.span);
  }

  zoom(factor, x = this.left + this.width / 2) {
    const share = Math.min(1, Math.max(0, (x - this.left) / this.width));
    const span = Math.max(LEAST_SPAN, this.span / factor);
    this.#view(this.from + share * (this.span - span), span);
  }

  #time(place) {
    return along(this.#knots, 1, place);
  }

  #view(from, wanted) {
    const [first, last] = this.whole;
    const span = Math.min(Math.max(wanted, LEAST_SPAN), last - first);
    this.from = Math.min(Math.max(from, first), last - span);
    this.to = this.from + span;
  }
}

/** [time, place] at each edge of a fold. */
function knotsOf(folds) {
  let saved = 0;
  const knots = folds.flatMap(([begin, end]) => {
    const before = saved;
    saved += (end - begin) * (1 - FOLDED_SHARE);
    return [
      [begin, begin - before],
      [end, end - saved],
    ];
  });
  return knots.length ? knots : [[0, 0]];
}

/** Read the line through `knots` from side `given` to the other. Beyond them its slope is 1. */
function along(knots, given, value) {
  let [low, high] = [0, knots.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (knots[middle][given] <= value) low = middle + 1;
    else high = middle;
  }
  const [before, after, wanted] = [knots[low - 1], knots[low], 1 - given];
  const slope = before && after ? (after[wanted] - before[wanted]) / (after[given] - before[given]) : 1;
  const anchor = before ?? after;
  return anchor[wanted] + (value - anchor[given]) * slope;
}
