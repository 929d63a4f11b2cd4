// A draft: the front of a reschedule, the plan chosen from it, and publishing that plan.

import { get, post } from "../../app/api.js";

export class Draft {
  /** Whether the service found that the floor has overtaken its times. */
  wasRefused = false;
  isPublishing = false;
  #plans = new Map();

  static async make(source, settings) {
    const { seq } = source.board;
    const draft = new Draft(
      source,
      await post(`${source.path}/reschedule`, { ...settings, draft: true }),
      seq,
    );
    await draft.choose(draft.chosen);
    return draft;
  }

  constructor(source, { draft, front, chosen, bounds, frozen, base_version: baseVersion }, seq) {
    Object.assign(this, {
      source,
      front,
      chosen,
      bounds,
      frozen,
      baseVersion,
      seq,
      path: `${source.path}/drafts/${draft}`,
    });
  }

  /** Whether another plan was published since this one was made. */
  get isOvertaken() {
    return this.source.board.version !== this.baseVersion;
  }

  get hasNews() {
    return this.wasRefused || this.source.board.seq !== this.seq;
  }

  /** `plan` follows the latest choice, whichever answer comes last. */
  async choose(index) {
    this.chosen = index;
    if (!this.#plans.has(index)) this.#plans.set(index, await get(`${this.path}/plans/${index}`));
    if (this.chosen === index) Object.assign(this, { plan: this.#plans.get(index), shown: index });
  }

  /** With `retime`, the plan keeps its order and gets fresh times. */
  publish(retime) {
    return post(`${this.path}/publish`, { index: this.shown, retime });
  }
}
