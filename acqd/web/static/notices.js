// Messages in the corner. An error stays until it is dismissed or the view changes.

import { el } from "./dom.js";

const SHOWN_MS = 5000; // long enough to read a sentence
const corner = document.getElementById("notices");

/** kind: "good", "info", "warn" or "bad". */
export function notify(text, kind = "good") {
  [...corner.children].find((old) => old.firstChild.textContent === text)?.remove();
  const close = () => notice.remove();
  const notice = el(
    "div",
    { class: `notice ${kind}`, role: kind === "bad" ? "alert" : null },
    el("span", text),
    el("button", { class: "quiet", "aria-label": "Dismiss", onclick: close }, "×"),
  );
  corner.append(notice);
  if (kind !== "bad") setTimeout(close, SHOWN_MS);
}

/** A request that the page itself called off is no error. */
export function showError(error) {
  if (error?.name !== "AbortError") notify(error?.message ?? String(error), "bad");
}

export const clearNotices = () => corner.replaceChildren();
