// Long work: the service queues it, and the page follows its progress.

import { fill, h } from "../lib/dom.js";
import { percent } from "../lib/words.js";
import { Problem, get, send } from "./api.js";

const POLL_SECONDS = 1;

/** The task's result. If `signal` aborts first, the task is cancelled. */
export async function resultOf(started, { signal, onProgress = () => {} } = {}) {
  let task = await started;
  while (task.status === "queued" || task.status === "running") {
    if (signal?.aborted) {
      await send("DELETE", `tasks/${task.id}`).catch(() => {});
      signal.throwIfAborted();
    }
    onProgress(task);
    task = await get(`tasks/${task.id}`, { wait: POLL_SECONDS });
  }
  if (task.status === "done") return task.result;
  throw new Problem(task.error ?? { detail: "The work was cancelled." });
}

/** The same, with a progress bar and a Cancel button in `place` meanwhile. */
export async function withProgress(place, label, started, signal) {
  const stop = new AbortController();
  const [bar, words] = [h("progress", { "aria-label": label }), h("span.quiet")];
  const cancel = h("button", { type: "button", onclick: () => stop.abort() }, "Cancel");
  stop.signal.addEventListener("abort", () => (cancel.disabled = true));
  function onProgress({ status, progress }) {
    if (progress) bar.value = progress;
    fill(words, status === "queued" ? "Waiting for its turn" : progress > 0 && percent(progress));
  }
  fill(place, h(".progress", h("span", label), bar, words, cancel));
  try {
    return await resultOf(started, {
      signal: AbortSignal.any([stop.signal, signal].filter(Boolean)),
      onProgress,
    });
  } finally {
    fill(place);
  }
}
