// The frame: shows the view that the address names. A view is <name>/view.js, whose
// show(root, params) returns, or resolves to, a function that cleans up.

import { current } from "./address.js";
import { el, empty, fill } from "./dom.js";
import { showStanding } from "./live/standing.js";
import { clearNotices, showError } from "./notices.js";

const tabs = new Map(
  [...document.querySelectorAll(".frame nav a")].map((tab) => [tab.hash.slice(2), tab]),
);
let leave = () => {};

/** Each tab leads back to where its view was left. */
function markTabs() {
  const { view } = current();
  for (const [name, tab] of tabs) tab.ariaCurrent = name === view ? "page" : null;
  if (tabs.has(view)) tabs.get(view).href = location.hash || "#/live";
}

async function route() {
  const { view, params } = current();
  const root = el("div", { class: "view" });
  leave();
  leave = () => {};
  clearNotices();
  markTabs();
  fill(document.getElementById("view"), root);
  if (!tabs.has(view)) return fill(root, empty("No such view", "Choose one above."));
  document.title = `${tabs.get(view).textContent} · acqd`;
  try {
    const { show } = await import(`./${view}/view.js`);
    if (!root.isConnected) return;
    const cleanUp = (await show(root, params)) ?? (() => {});
    if (root.isConnected) leave = cleanUp;
    else cleanUp();
  } catch (error) {
    if (root.isConnected) showFailure(root, error);
  }
}

function showFailure(root, error) {
  const failure = empty("This view could not be shown", error.message);
  failure.append(el("p", el("button", { onclick: () => location.reload() }, "Try again")));
  fill(root, el("div", { class: "card", role: "alert" }, failure));
  if (error.status === undefined) console.error(error); // a fault of the page, not a refusal
}

addEventListener("hashchange", route);
addEventListener("addressupdate", markTabs);
addEventListener("unhandledrejection", (event) => {
  showError(event.reason);
  if (event.reason?.name === "AbortError" || "status" in Object(event.reason)) event.preventDefault();
});
showStanding();
route();
