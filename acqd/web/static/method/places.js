// Where in a method the events and moves stand, and the edits that dragging makes to them.

import { put, valueAt } from "./draft.js";

export const rounded = (timeS) => Number(timeS.toFixed(2));

/** The tables that can hold moves and events: {path, name}. */
export function tables(method) {
  const under = (kind, word) =>
    Object.keys(method[kind] ?? {}).map((key) => ({ path: [kind, key], name: `${word} ${key}` }));
  return [{ path: [], name: "" }, ...under("channels", "channel"), ...under("ions", "ion")];
}

export const compounds = (method) =>
  (method.compounds ?? []).map(({ name }, index) => ({ path: ["compounds", index], name }));

const rowsOf = (method, places, kind) =>
  places.flatMap(({ path, name }) =>
    (valueAt(method, [...path, kind]) ?? []).map((row, index) => ({
      path: [...path, kind, index],
      place: name,
      row,
    })),
  );

export const events = (method) => rowsOf(method, [...tables(method), ...compounds(method)], "events");
export const moves = (method) => rowsOf(method, tables(method), "moves");

/** Moves belong to one run: another run's method is taken with the moves of this one's. */
export function withMovesOf(own, method) {
  const copy = structuredClone(method);
  for (const { path } of tables(copy)) delete valueAt(copy, path).moves;
  for (const { path, row } of moves(own)) put(copy, path, row);
  return copy;
}

/** Whether what stands at a path bears on a trace: {channel, scans, ion, alone}. */
export function isOn(method, [kind, key], trace) {
  if (kind === "channels") return key === trace.channel;
  if (kind === "ions") return trace.scans && (trace.ion ?? "tic") === (Number(key) || key);
  if (kind !== "compounds") return true;
  const { channel, target_mz } = method.compounds[key] ?? {};
  const onIon = !trace.scans || (target_mz ?? null) === trace.ion;
  return onIon && (channel ?? trace.channel) === trace.channel;
}

/** The table for this trace only, so that a move leaves other channels and ions alone. */
function ownTable(method, trace) {
  if (!trace.scans) return trace.alone ? [] : ["channels", trace.channel];
  const known = Object.keys(method.ions ?? {}).find((key) => isOn(method, ["ions", key], trace));
  return ["ions", known ?? String(trace.ion ?? "tic")];
}

/** The move that gave a peak its bounds, or where a new one would go: {path, row}. */
export function moveOf(method, trace, peak) {
  const distance = ({ row }) => Math.abs(row.retention_time_s - peak.retention_time_s);
  const inside = ({ row }) => peak.start_s <= row.retention_time_s && row.retention_time_s < peak.end_s;
  const [known] = moves(method)
    .filter((move) => isOn(method, move.path, trace) && inside(move))
    .sort((one, other) => distance(one) - distance(other));
  const list = [...ownTable(method, trace), "moves"];
  const path = [...list, valueAt(method, list)?.length ?? 0];
  return known ?? { path, row: { retention_time_s: rounded(peak.retention_time_s) } };
}

/** side: "start_s" or "end_s". */
export function moveBound(draft, trace, peak, side, timeS) {
  const { path, row } = moveOf(draft.method, trace, peak);
  draft.set(path, { ...row, [side]: timeS }, true);
}

export function shifted(event, byS) {
  const end = event.end_s === undefined ? {} : { end_s: rounded(event.end_s + byS) };
  return { ...event, start_s: rounded(event.start_s + byS), ...end };
}

/** A compound's events go with it. */
export function shiftCompound(draft, path, byS) {
  const { retention_time_s, events: own } = draft.get(path);
  draft.setAll([
    [[...path, "retention_time_s"], rounded(retention_time_s + byS)],
    [[...path, "events"], own?.map((event) => shifted(event, byS))],
  ]);
}
