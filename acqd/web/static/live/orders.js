// Pause, resume and stop after this run.

import { confirm } from "../dialog.js";
import { el } from "../dom.js";
import { showError } from "../notices.js";
import { order } from "./station.js";

const ORDERS = [
  { command: "pause", text: "Pause", states: ["active"] },
  { command: "resume", text: "Resume", states: ["paused", "stopping", "stopped"] },
  { command: "stop-after-run", text: "Stop after this run", states: ["active", "paused"] },
];

export function orderButtons(instrument) {
  const buttons = ORDERS.map(({ command, text }) =>
    el("button", { class: command === "resume" && "primary", onclick: () => give(command) }, text),
  );
  const node = el("div", { class: "row", role: "group", "aria-label": "Orders" }, buttons);

  async function give(command) {
    if (command === "stop-after-run" && !(await agreesToStop(instrument))) return;
    await order(command, instrument).catch(showError);
    // The button that was pressed has given way to another.
    if (document.activeElement === document.body || document.activeElement.hidden) {
      buttons.find((button) => !button.hidden)?.focus();
    }
  }

  function update(state, stale) {
    for (const [index, button] of buttons.entries()) {
      button.hidden = !ORDERS[index].states.includes(state);
      button.disabled = stale;
    }
  }

  return { node, update };
}

const agreesToStop = (instrument) =>
  confirm(`Stop ${instrument} after this run?`, {
    detail: "The run is finished and stored. The instrument then stays closed until it is resumed.",
    action: "Stop",
  });
