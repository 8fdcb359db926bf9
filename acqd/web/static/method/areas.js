// The new areas beside the stored ones, and the bounds of the selected peak as numbers.

import { el, fill, table } from "../dom.js";
import { fixed, MISSING, number } from "../format.js";
import { rounded } from "./places.js";

function change({ stored, new: found, change_percent: percent }) {
  const badge = (kind, text) => el("span", { class: `badge ${kind}` }, text);
  if (!found) return badge(stored ? "bad" : "", stored ? "lost" : "not found");
  if (!stored) return badge("info", "new");
  if (found.area === stored.area || percent === null) return MISSING;
  return badge("warn", `${percent > 0 ? "+" : ""}${number(percent, 2)} %`);
}

export function showAreas(root, rows, selected, onSelect) {
  const hadFocus = root.contains(document.activeElement);
  const name = (row) =>
    el("button", { class: "quiet", disabled: !row.new }, row.name ?? "unknown");
  const ion = { title: "m/z", num: true, cell: (row) => (row.new ?? row.stored)?.ion ?? "TIC" };
  const notes = (peak) =>
    peak && [peak.code, ...peak.marks, peak.confirmed === false ? "unconfirmed" : ""].join(" ");
  const columns = [
    { title: "Peak", cell: name },
    rows.some((row) => row.new?.ion) && ion,
    { title: "Time (s)", num: true, cell: (row) => fixed((row.new ?? row.stored)?.retention_time_s) },
    { title: "Stored area", num: true, cell: (row) => number(row.stored?.area, 6) },
    { title: "New area", num: true, cell: (row) => number(row.new?.area, 6) },
    { title: "Change", num: true, cell: change },
    { title: "Code", cell: (row) => notes(row.new) },
  ].filter(Boolean);
  const attributes = (row) => ({
    class: row.new ? `clickable${row.new === selected ? " selected" : ""}` : "muted",
    onclick: () => row.new && onSelect(row.new),
  });
  const scrolled = root.firstChild?.scrollTop;
  fill(root, rows.length ? table(columns, rows, attributes) : el("p", "No peaks are found."));
  root.firstChild.scrollTop = scrolled;
  if (hadFocus) root.querySelector(".selected button")?.focus();
}

/** `onMove(side, timeS)` */
export function boundFields(onMove) {
  const title = el("strong");
  let typing = null; // the side whose number a late redraw must not overwrite
  const input = (side) => {
    const [oninput, onblur] = [() => (typing = side), () => (typing = null)];
    const onchange = ({ target }) => {
      typing = null;
      if (target.value) onMove(side, target.valueAsNumber);
    };
    return el("input", { type: "number", step: "any", oninput, onblur, onchange });
  };
  const inputs = { start_s: input("start_s"), end_s: input("end_s") };
  const labels = [el("label", "Start (s)", inputs.start_s), el("label", "End (s)", inputs.end_s)];
  function show(peak) {
    title.textContent = peak ? (peak.name ?? "unknown") : "Select a peak to move its bounds";
    for (const label of labels) label.hidden = !peak;
    if (peak) for (const side in inputs) if (side !== typing) inputs[side].value = rounded(peak[side]);
  }
  show(null);
  return { element: el("div", { class: "row bounds" }, title, labels), show };
}
