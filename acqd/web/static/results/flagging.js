// The selected points, and the buttons that flag them or take that back.

import { post } from "../api.js";
import { askReason } from "../dialog.js";
import { el } from "../dom.js";
import { count } from "../format.js";
import { notify } from "../notices.js";

const ACTIONS = [
  { name: "Flag", flag: "F", detail: "They are left out of calibration and of means." },
  { name: "Unflag", flag: null, detail: "Their own F or U is cleared." },
  { name: "Keep", flag: "U", detail: "They count, whatever the filter or a flagged range says." },
];

/** The buttons act on the selection, or else on the current point. */
export function createFlagging({ state, most, onSelection, onChanged }) {
  const selected = new Set(); // of run ids
  const made = []; // changes that can be undone, the newest last
  let current = null;
  let busy = false;
  const targets = () => (selected.size ? [...selected] : current ? [current] : []);

  const mode = el("button", { title: "Or hold Shift", "aria-pressed": "false" }, "Select");
  const selecting = () => mode.ariaPressed === "true";
  mode.onclick = () => (mode.ariaPressed = String(!selecting()));
  const buttons = ACTIONS.map((action) =>
    el("button", { title: action.detail, onclick: () => apply(action) }, action.name),
  );
  const clear = el("button", { class: "quiet", title: "Clear (Esc)", onclick: () => keep(() => false) });
  const undo = el("button", { onclick: takeBack }, "Undo");
  const working = el("span", { class: "muted", role: "status" }, "Calculating…");
  const segments = el("span", { class: "segments" }, buttons);
  const node = el("div", { class: "row" }, working, clear, mode, segments, undo);

  function refresh() {
    for (const button of buttons) button.disabled = busy || !targets().length;
    undo.disabled = busy || !made.length;
    working.hidden = !busy;
    clear.hidden = !selected.size;
    clear.textContent = `${selected.size} selected ×`;
    onSelection(selected);
  }

  function keep(wanted) {
    for (const run of selected) if (!wanted(run)) selected.delete(run);
    refresh();
  }

  async function send(path, body, record) {
    busy = true;
    refresh();
    try {
      const { change, recalculated, warnings } = await post(path, body);
      record(change);
      if (change === null) notify("Nothing changed: they were so already.", "info");
      else notify(`Saved as change ${change}; ${count(recalculated, "result")} recalculated.`);
      for (const warning of warnings) notify(warning, "warn");
      await onChanged();
    } finally {
      busy = false;
      refresh();
    }
  }

  async function apply({ name, flag, detail }) {
    const [runs, { compound }] = [targets(), state.series];
    if (runs.length > most) {
      return notify(`Select at most ${most} points, or flag a range with acqd flag.`, "bad");
    }
    const which = runs.length === 1 ? ` (run ${runs[0]})` : "";
    const title = `${name} ${count(runs.length, "point")} of ${compound}${which}`;
    const reason = await askReason(title, { detail, action: name });
    if (reason === null) return;
    await send("results/flags", { runs, compound, flag, reason }, (change) => {
      if (change !== null) made.push(change);
      selected.clear();
    });
  }

  function takeBack() {
    return send("results/undo", { change: made.at(-1) }, () => made.pop());
  }

  return {
    node,
    selecting,
    occupied: () => busy || selected.size > 0,
    keep,
    add(points) {
      for (const { run } of points) selected.add(run);
      refresh();
    },
    toggle({ run }) {
      if (!selected.delete(run)) selected.add(run);
      refresh();
    },
    setCurrent(run) {
      current = run;
      refresh();
    },
  };
}
