// The one poll of the station's status, which the frame and the Live view share.

import { get, post } from "../api.js";

const WATCHED_MS = 1000; // points reach the database about this often
const GLANCED_MS = 5000; // enough for the frame's badge
const UNSEEN_MS = 30000; // in a tab that nobody looks at
const RETRY_MS = 2000;
const LATE_MS = 8000; // the server itself waits 5 s for a daemon that hangs
export const GIVE_UP_MS = 20000; // a link that drops packets never fails a request by itself

/** `status` is the last answer and `heard` its time here. `fault` says why it is stale, if so. */
export const station = { status: null, heard: null, fault: null };

const listeners = new Map();
let timer;
let turn = 0;

/** Call `listener(station)` now and after each poll, until the function returned is called. */
export function watch(listener, { closely = false } = {}) {
  listeners.set(listener, closely);
  listener(station);
  poll();
  return () => listeners.delete(listener);
}

export async function order(command, instrument) {
  await post("live/orders", { command, instrument }, { signal: AbortSignal.timeout(GIVE_UP_MS) });
  await poll();
}

function tell(changes) {
  Object.assign(station, changes);
  for (const listener of listeners.keys()) listener(station);
}

function pause() {
  if (document.hidden) return UNSEEN_MS;
  return [...listeners.values()].includes(true) ? WATCHED_MS : GLANCED_MS;
}

/** Only the newest poll counts, so a slow answer cannot undo a later one. */
async function poll() {
  const own = ++turn;
  clearTimeout(timer);
  timer = setTimeout(() => tell({ fault: "The server is slow to answer." }), LATE_MS);
  const outcome = await get("live", {}, { signal: AbortSignal.timeout(GIVE_UP_MS) }).then(
    (status) => ({ status, heard: Date.now(), fault: null }),
    (error) => ({ fault: error.status ? error.message : "The server does not answer." }),
  );
  if (own !== turn) return;
  clearTimeout(timer);
  timer = setTimeout(poll, outcome.fault ? RETRY_MS : pause());
  tell(outcome);
}

addEventListener("online", poll);
document.addEventListener("visibilitychange", () => document.hidden || poll());
