// Between the shop's integer time and words. Dates are in the shop's time zone, never the browser's.

import { multiples, roundStep } from "./ticks.js";
import { number } from "./words.js";

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const UNIT_LENGTH = { ms: 1, s: SECOND, min: MINUTE, h: HOUR, d: DAY };
const ROUND_LENGTHS = [
  ...[1, 2, 5, 10, 15, 30].map((each) => each * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((each) => each * MINUTE),
  ...[1, 2, 4, 6, 12].map((each) => each * HOUR),
];
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export function clockOf({ time_unit: unit, clock }) {
  return clock ? new WallClock(unit, clock.origin, clock.timezone) : new PlainClock(unit);
}

/** A shop without a start date: its times are plain numbers of its unit. */
class PlainClock {
  hasDates = false;

  constructor(unit) {
    this.unit = unit;
    this.unitLength = UNIT_LENGTH[unit];
  }

  duration(length) {
    return `${number(length)} ${this.unit}`;
  }

  moment(time) {
    return this.duration(Math.round(time));
  }

  timeOfDay(time) {
    return this.moment(time);
  }

  span(begin, end) {
    return `${number(begin)} – ${this.moment(end)}`;
  }

  /** A round duration of at least `least`. */
  step(least) {
    return Math.max(1, roundStep(least));
  }

  ticks(from, to, least) {
    return multiples(this.step(least), from, to).map((time) => ({ time, label: number(time), day: "" }));
  }

  toInput(time) {
    return String(time);
  }

  fromInput(text) {
    return Number(text);
  }
}

class WallClock extends PlainClock {
  hasDates = true;
  #offsets = new Map();

  constructor(unit, origin, timezone) {
    super(unit);
    this.origin = Date.parse(origin);
    this.timezone = timezone;
    this.zone = new Intl.DateTimeFormat("en", { timeZone: timezone, timeZoneName: "longOffset" });
  }

  /** Over ten minutes it is rounded to the minute, unless it must be `exact`. */
  duration(length, exact = false) {
    const seconds = Math.round((Math.abs(length) * this.unitLength) / SECOND);
    if (seconds < 60 || this.unit === "d") return super.duration(length);
    const minutes = Math.round(seconds / 60);
    const parts =
      seconds < (exact ? 3600 : 600)
        ? [
            [Math.floor(seconds / 60), "min"],
            [seconds % 60, "s"],
          ]
        : [
            [Math.floor(minutes / 60), "h"],
            [minutes < 6000 ? minutes % 60 : 0, "min"],
          ];
    const words = parts.filter(([amount]) => amount).map(([amount, unit]) => `${number(amount)} ${unit}`);
    return (length < 0 ? "−" : "") + words.join(" ");
  }

  day(time) {
    const wall = this.#wall(time);
    return `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()} ${MONTHS[wall.getUTCMonth()]}`;
  }

  timeOfDay(time, withSeconds = false) {
    const end = withSeconds && this.unitLength < MINUTE ? 19 : 16;
    return this.#wall(time).toISOString().slice(11, end);
  }

  moment(time, withSeconds = false) {
    return `${this.day(time)}, ${this.timeOfDay(time, withSeconds)}`;
  }

  span(begin, end) {
    const until = this.day(begin) === this.day(end) ? this.timeOfDay(end, true) : this.moment(end, true);
    return `${this.moment(begin, true)} – ${until}`;
  }

  step(least) {
    const length = Math.max(1, least) * this.unitLength;
    const round = ROUND_LENGTHS.find((each) => each >= length) ?? DAY * Math.max(1, roundStep(length / DAY));
    return round / this.unitLength;
  }

  ticks(from, to, least) {
    const step = this.step(least) * this.unitLength;
    return multiples(step, +this.#wall(from), +this.#wall(to)).map((wall) => {
      const time = this.#timeAt(wall);
      if (step >= DAY) return { time, label: this.day(time), day: "" };
      return { time, label: this.timeOfDay(time, step < MINUTE), day: this.day(time) };
    });
  }

  /** As a datetime-local field holds it. */
  toInput(time) {
    return this.#wall(time).toISOString().slice(0, 19).replace(/:00$/, "");
  }

  fromInput(text) {
    return Math.round(this.#timeAt(Date.parse(`${text}Z`)));
  }

  /** A date whose UTC fields show the shop's wall clock. */
  #wall(time) {
    const instant = this.origin + time * this.unitLength;
    return new Date(instant + this.#offset(instant));
  }

  #timeAt(wall) {
    return (wall - this.#offset(wall - this.#offset(wall)) - this.origin) / this.unitLength;
  }

  #offset(instant) {
    // Clocks change on a quarter hour, and asking Intl is slow.
    const quarter = Math.floor(instant / (15 * MINUTE));
    if (!this.#offsets.has(quarter)) {
      const [, sign, hours = 0, minutes = 0] = this.zone.format(instant).match(/GMT([+-])(\d+):(\d+)/) ?? [];
      this.#offsets.set(quarter, (sign === "-" ? -1 : 1) * (hours * HOUR + minutes * MINUTE));
    }
    return this.#offsets.get(quarter);
  }
}
