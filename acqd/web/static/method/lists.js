// The editors of a method's lists: compounds, timed events and moved bounds.

import { el, field, select, table } from "../dom.js";
import { keyOf } from "./draft.js";
import { control, hint, remover, tick } from "./fields.js";
import { timedKeys } from "./parameters.js";
import * as places from "./places.js";

const EVENT_S = 10; // the length of a new event, which is enough to get hold of
const advice = (text) => el("p", { class: "small muted" }, text);
const button = (text, onclick) => el("div", el("button", { onclick }, text));

/** columns: [key, title]. */
function editable(draft, rows, properties, columns, before = []) {
  const cell = (key) => ({ path }) => {
    if (properties[key].default === false) return tick(draft, [...path, key]);
    const node = control(draft, [...path, key], properties[key]);
    if (properties[key].default != null) hint(node, properties[key].default);
    return node;
  };
  const all = [
    ...before,
    ...columns.map(([key, title]) => ({ title, cell: cell(key) })),
    { title: "", cell: ({ path, name }) => remover(draft, path, name ?? keyOf(path)) },
  ];
  return rows.length > 0 && table(all, rows, ({ path }) => ({ "data-key": keyOf(path) }));
}

/** `here()` is the time at which something new is put. */
export function compoundsEditor(draft, schema, trace, here) {
  const columns = [
    ["name", "Name"],
    ["retention_time_s", "Time (s)"],
    ["window_s", "± s"],
    ["window_percent", "± %"],
    trace.scans && ["target_mz", "m/z"],
    !trace.alone && ["channel", "Channel"],
    ["reference", "Ref."],
  ].filter(Boolean);
  const rows = places.compounds(draft.method);
  const add = () => {
    const ion = trace.ion ? { target_mz: trace.ion } : {};
    draft.add(["compounds"], { name: `peak at ${here()} s`, retention_time_s: here(), ...ion });
  };
  return [
    editable(draft, rows, schema.$defs.Compound.properties, columns),
    button("Add a compound", add),
    advice("A new one is put at the selected peak. In the chart, drag a window by its name or edges."),
  ];
}

export function eventsEditor(draft, schema, here) {
  const { properties } = schema.$defs.TimedEvent;
  const keys = timedKeys(schema);
  const one = ({ path, place, row }) => {
    const shown = (key) => field(key, control(draft, [...path, key], properties[key]));
    const set = (key) => draft.set([...path, key], properties[key].default ?? 1, true);
    const unused = keys.filter((key) => !(key in row));
    return el(
      "div",
      { class: "event", "data-key": keyOf(path) },
      el(
        "div",
        { class: "form" },
        ["start_s", "end_s", "action", ...keys.filter((key) => key in row)].map(shown),
        field(place ? `Also set (${place})` : "Also set", select([["", "–"], ...unused], "", set)),
      ),
      remover(draft, path, keyOf(path)),
    );
  };
  const span = () => ({ start_s: here(), end_s: places.rounded(here() + EVENT_S) });
  const kinds = {
    Inhibit: () => ({ ...span(), inhibit: "points" }),
    "Force a peak": () => ({ ...span(), action: "force-peak" }),
    Split: () => ({ start_s: here(), action: "split-peak" }),
    Other: span,
  };
  const adder = ([text, make]) => button(text, () => draft.add(["events"], make()));
  return [
    places.events(draft.method).map(one),
    el("div", { class: "row" }, "Add:", Object.entries(kinds).map(adder)),
    advice("In the chart, drag an event by its name or edges."),
  ];
}

export function movesEditor(draft, schema) {
  const rows = places.moves(draft.method);
  const where = rows.some((row) => row.place) ? [{ title: "On", cell: (row) => row.place }] : [];
  const columns = [
    ["retention_time_s", "Peak at (s)"],
    ["start_s", "Start (s)"],
    ["end_s", "End (s)"],
  ];
  return [
    editable(draft, rows, schema.$defs.Move.properties, columns, where),
    advice("Select a peak, then drag its start or end. Moves are saved for one run only."),
  ];
}
