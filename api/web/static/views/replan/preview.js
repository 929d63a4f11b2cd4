// The draft on a Gantt chart with what it moves, or the published plan while there is no draft.

import { empty } from "../../app/feedback.js";
import { Gantt } from "../../charts/gantt/chart.js";
import { keyOf } from "../../charts/gantt/model.js";
import { fill, h } from "../../lib/dom.js";
import { placeOf } from "../../lib/words.js";
import { lackingJobsCard, outcomeFigures } from "../../panels/outcome.js";
import { liveLayers, movedIn } from "../board/layers.js";
import { purchasesCard } from "../board/stock.js";
import { draftFigures, movesCard } from "./changes.js";
import { pinButton, stationButtons } from "./pins.js";

export class Preview {
  note = h("span");
  #above = h(".stack");
  #below = h(".stack");
  #selection = h(".selection.small");
  #key = null;

  constructor(source) {
    this.source = source;
    this.gantt = new Gantt({ onSelect: (job, bar) => this.#select(bar) });
    this.gantt.element.append(this.#selection);
    this.element = h(".stack", this.#above, this.gantt.element, this.#below);
  }

  show(draft) {
    const { source, gantt } = this;
    const { board, clock } = source;
    const [plan, isFirst] = [draft?.plan ?? board.plan, !gantt.data];
    gantt.element.hidden = !plan;
    fill(
      this.note,
      draft ? "A draft, not yet published." : plan && `The published plan, version ${plan.version}.`,
    );
    if (!plan) {
      fill(this.#below);
      return fill(this.#above, empty("No plan yet", "Press Reschedule to see the best plans for this shop."));
    }
    gantt.show({ ...liveLayers(board, plan, draft?.frozen), moved: draft && movedIn(plan) });
    if (isFirst) gantt.openAtNow();
    fill(
      this.#below,
      lackingJobsCard(gantt.jobs, clock),
      purchasesCard(source, (draft?.plan ?? board).purchases, !draft),
      draft && board.plan && movesCard(source, plan, (job) => gantt.find(job)),
    );
    fill(
      this.#above,
      draft ? draftFigures(plan, board.plan, gantt.jobs, clock) : outcomeFigures(gantt, clock),
    );
    this.#select(gantt.bars.find((bar) => bar.key === this.#key));
  }

  #select(bar) {
    const { source } = this;
    this.#key = bar?.key;
    if (!bar?.planned || bar.actual)
      return fill(this.#selection, h("span.quiet", "Click work that has not begun to pin it."));
    const { start } = bar.planned;
    const published = source.board.plan?.operations.find((each) => keyOf(each) === bar.key);
    fill(
      this.#selection,
      h("span", h("strong", `${bar.job.id} at ${placeOf(bar)}`), ` starts ${source.clock.moment(start)}`),
      pinButton(source, bar.planned, bar.pin, "Pin it there"),
      !bar.pin &&
        published &&
        (published.start !== start || published.station !== bar.station) &&
        pinButton(source, published, null, "Pin it where it was"),
      stationButtons(source, bar),
    );
  }
}
