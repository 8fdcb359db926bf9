// The toolbar that chooses the series and its period, and the legend.

import { el, field, fill, select } from "../dom.js";
import { notify } from "../notices.js";
import { seriesColour } from "../plotly.js";
import { STATES } from "./marks.js";
import { TYPES } from "./series.js";
import { COLOURINGS, lastDays, msOf, spanOf, stamp, tidy } from "./state.js";

const PERIODS = { Day: 1, Week: 7, Month: 30, Year: 365, All: Infinity };
const MOMENT = String.raw`\d{4}-\d\d-\d\d( \d\d:\d\d)?`;
const LEGEND_GROUPS = 12; // beyond the colours that there are, a longer legend tells nothing

export const spelled = (name) => name.replace(/_s$/, " (s)").replaceAll("_", " ");
const options = (names) => names.map((name) => [name, spelled(name)]);

/** The period, moved and stretched by parts of its length. */
function moved(state, startBy, endBy) {
  const [from, to] = spanOf(state);
  return tidy([from + startBy * (to - from), to + endBy * (to - from)]);
}

export function createControls(catalogue, state, change) {
  const several = new Set(catalogue.series.map((each) => each.instrument)).size > 1;
  const name = (each) => (several ? `${each.compound} (${each.instrument})` : each.compound);
  const names = catalogue.series.map((each, index) => [String(index), name(each)]);
  const chosen = String(catalogue.series.indexOf(state.series));
  const choice = (key, among) => select(among, state[key], (value) => change({ [key]: value }));
  // Not the browser's own date field, whose order and clock vary with the language.
  const ends = [0, 1].map(() => el("input", { required: true, pattern: MOMENT, onchange: typed }));
  function typed() {
    const span = ends.map((input) => (input.validity.valid ? msOf(input.value) : NaN));
    if (span[0] < span[1]) change({ span });
    else notify("Give two times such as 2025-03-01 14:30, the earlier first.", "warn");
  }
  const period = ([text, days]) =>
    el("button", { onclick: () => change({ span: lastDays(state.series, days) }) }, text);
  const mover = (sign, title, ...by) => {
    const onclick = () => change({ span: moved(state, ...by) });
    return el("button", { title, "aria-label": title, onclick }, sign);
  };
  const node = el(
    "div",
    { class: "toolbar results-controls" },
    field("Compound", select(names, chosen, (index) => change({ series: catalogue.series[index] }))),
    field("Variable", choice("variable", options(catalogue.variables))),
    field("Run type", choice("type", [["", "all"], ...TYPES])),
    field("Colour by", choice("colour", options(COLOURINGS))),
    field("From (UTC)", ends[0]),
    field("To (UTC)", ends[1]),
    el("span", { class: "segments" }, Object.entries(PERIODS).map(period)),
    el(
      "span",
      { class: "segments" },
      mover("‹", "Earlier", -0.5, -0.5),
      mover("−", "Zoom out", -0.5, 0.5),
      mover("+", "Zoom in", 0.25, -0.25),
      mover("›", "Later", 0.5, 0.5),
    ),
  );
  function refresh() {
    spanOf(state).forEach((ms, end) => {
      ends[end].value = stamp(ms).slice(0, 16).replace("T", " ");
    });
  }
  return { node, refresh };
}

export function switchFor(state, key, change) {
  const onchange = (event) => change({ [key]: event.target.checked });
  return el("label", el("input", { type: "checkbox", checked: state[key], onchange }), `Show ${key}`);
}

export function fillLegend(node, points) {
  const counts = new Map();
  for (const { kind } of points) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const kinds = [...counts.keys()].sort((a, b) => a.rank - b.rank);
  const groups = [...new Map(kinds.map((kind) => [kind.group, kind.rank]))];
  const dot = ([group, rank]) =>
    el("span", el("b", { style: { color: seriesColour(rank) } }, "● "), group);
  function stateEntry({ sign, name, holds }) {
    const count = kinds.filter(holds).reduce((sum, kind) => sum + counts.get(kind), 0);
    const look = name === "stale" ? "badge warn" : "muted";
    return count > 0 && el("span", { class: look }, `${sign} ${count} ${name}`);
  }
  const missing = points.filter((point) => point.value === null).length;
  fill(
    node,
    groups.slice(0, LEGEND_GROUPS).map(dot),
    groups.length > LEGEND_GROUPS && el("span", `and ${groups.length - LEGEND_GROUPS} more`),
    STATES.map(stateEntry),
    missing > 0 && el("span", { class: "muted" }, `${missing} without a value`),
  );
}
