// Fetching again when something has changed, one request at a time.

import { el, refill } from "../dom.js";
import { GIVE_UP_MS } from "./station.js";

const ANYWAY_MS = 15000; // a flag or a reprocessing changes results without a sign in the status

/** `follow(key)` calls `load(signal)` if the key is new. A failure shows in `node` until it ends. */
export function refresher(node, load) {
  const closed = new AbortController();
  const failure = el("p", { class: "notice warn", hidden: true });
  let done = { key: null, at: -Infinity };
  let busy = false;
  node.prepend(failure);

  async function follow(key) {
    if (busy || (key === done.key && performance.now() - done.at < ANYWAY_MS)) return;
    busy = true;
    try {
      await load(AbortSignal.any([closed.signal, AbortSignal.timeout(GIVE_UP_MS)]));
      done = { key, at: performance.now() };
      failure.hidden = true;
    } catch (error) {
      refill(failure, `Not up to date: ${error.message}`);
      failure.hidden = false;
    } finally {
      busy = false;
    }
  }

  return { follow, close: () => closed.abort() };
}
