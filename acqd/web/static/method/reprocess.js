// The Reprocess button, with the progress of the one job that the server runs.

import { get, post } from "../api.js";
import { el } from "../dom.js";
import { count } from "../format.js";
import { notify, showError } from "../notices.js";

const POLL_MS = 400;
const RETRY_MS = 3000;
const BAR = { width: "110px" };

/** `onDone` is called when a job ends. Call `refresh` after a change, and `stop` on leaving. */
export function reprocessControl({ onDone } = {}) {
  const words = el("span", { class: "small muted", role: "status" });
  const bar = el("progress", { "aria-label": "Reprocessing", hidden: true, style: BAR });
  const start = el("button", { onclick: () => act("reprocess") }, "Reprocess");
  const cancel = el("button", { hidden: true, onclick: () => act("reprocess/cancel") }, "Cancel");
  let timer;
  let watching = false;
  let stopped = false;

  async function act(path) {
    start.disabled = true;
    await post(path).catch(showError);
    watching = true;
    await refresh();
  }

  function later(delayMs) {
    clearTimeout(timer);
    if (!stopped) timer = setTimeout(refresh, delayMs);
  }

  async function refresh() {
    let job;
    try {
      job = await get("reprocess");
    } catch (error) {
      words.textContent = error.message;
      return later(RETRY_MS);
    }
    if (stopped) return;
    const busy = job.state === "running" || job.state === "cancelling";
    draw(job, busy);
    if (busy) later(POLL_MS);
    const ended = watching && !busy;
    watching = busy;
    if (ended) {
      announce(job);
      onDone?.(job);
    }
  }

  function draw(job, busy) {
    bar.hidden = cancel.hidden = !busy;
    start.hidden = busy;
    start.disabled = false;
    cancel.disabled = job.state === "cancelling";
    if (job.total) Object.assign(bar, { max: job.total, value: job.done });
    else bar.removeAttribute("value");
    words.className = job.stale ? "badge warn" : "small muted";
    if (busy) words.textContent = job.stage + (job.total ? `: ${job.done} of ${job.total}` : "");
    else words.textContent = job.stale ? count(job.stale, "stale result") : "No stale results";
  }

  refresh();
  return {
    element: el("div", { class: "row" }, words, bar, start, cancel),
    refresh,
    stop() {
      stopped = true;
      clearTimeout(timer);
    },
  };
}

function announce(job) {
  if (job.state === "cancelled") return notify("Cancelled. What is done is kept.", "info");
  if (job.state === "failed") return notify(`Reprocessing failed: ${job.failures[0]}`, "bad");
  if (job.state !== "done") return notify("The server has restarted; reprocess again.", "warn");
  const changed = count(job.results_changed, "result");
  notify(`Reprocessed: ${count(job.runs_integrated, "run")} integrated, ${changed} changed.`);
  if (job.failed) notify(`${count(job.failed, "channel")} failed; first, ${job.failures[0]}`, "bad");
}
