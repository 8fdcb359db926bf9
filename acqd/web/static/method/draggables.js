// What can be dragged on a trace, and what each drag does to the draft.

import { colour } from "../plotly.js";
import * as places from "./places.js";
import { rounded } from "./places.js";

const LEAST_S = 0.05; // that a drag leaves between two times which must not meet

/** A shape of the chart was dropped at new times. */
export function dropped(shape, { start_s, end_s }) {
  const [early, late] = [start_s !== shape.start_s, end_s !== shape.end_s];
  if (early && (late || end_s === undefined)) shape.onShift(start_s - shape.start_s);
  else if (early) shape.onStart(start_s);
  else if (late) shape.onEnd(end_s);
}

/** Shapes for the chart. The peak's come last, and so lie on top. */
export function draggables(draft, trace, windows, peak) {
  const on = (path) => draft.get(path) && places.isOn(draft.method, path, trace);
  return [
    ...windows.filter((each) => on(["compounds", each.compound])).map((w) => windowOf(draft, w)),
    ...places.events(draft.method).filter(({ path }) => on(path)).map((e) => event(draft, e)),
    ...(peak ? bounds(draft, trace, peak) : []),
  ].map((shape) => ({ ...shape, draggable: true }));
}

function bounds(draft, trace, peak) {
  const topS = places.moveOf(draft.method, trace, peak).row.retention_time_s;
  const move = (side, timeS) => places.moveBound(draft, trace, peak, side, rounded(timeS));
  const mark = (side, lane, limited) => ({
    id: `peak-${side}`,
    title: `the ${side} of the peak`,
    label: side,
    lane,
    colour: colour("series-2"),
    start_s: peak[`${side}_s`],
    onShift: (byS) => move(`${side}_s`, limited(peak[`${side}_s`] + byS)),
  });
  return [
    mark("start", 3, (timeS) => Math.min(timeS, topS - LEAST_S)),
    mark("end", 4, (timeS) => Math.max(timeS, topS + LEAST_S)),
  ];
}

/** A window reaches equally far to both sides; a dragged end states that reach in seconds. */
function windowOf(draft, { compound, start_s, end_s }) {
  const path = ["compounds", compound];
  const { name, retention_time_s: timeS } = draft.get(path);
  const reach = (reachS) =>
    draft.setAll([
      [[...path, "window_s"], rounded(Math.max(LEAST_S, reachS))],
      [[...path, "window_percent"], undefined],
    ]);
  return {
    id: `window-${compound}`,
    title: `the window of ${name}`,
    label: name,
    lane: compound % 2,
    colour: colour("accent"),
    start_s,
    end_s,
    onStart: (edgeS) => reach(timeS - edgeS),
    onEnd: (edgeS) => reach(edgeS - timeS),
    onShift: (byS) => places.shiftCompound(draft, path, byS),
  };
}

function event(draft, { path, row }) {
  const { start_s, end_s, action, ...parameters } = row;
  const text = action ?? (Object.keys(parameters).join(", ") || "event");
  const set = (side, timeS) => draft.set([...path, side], rounded(timeS), true);
  return {
    id: path.join("-"),
    title: `the event ${text}`,
    label: text,
    lane: 2,
    colour: colour("series-3"),
    start_s,
    end_s,
    onStart: (timeS) => set("start_s", Math.min(timeS, end_s - LEAST_S)),
    onEnd: (timeS) => set("end_s", Math.max(timeS, start_s + LEAST_S)),
    onShift: (byS) => draft.set(path, places.shifted(row, byS), true),
  };
}
