// The points of one series as the API packs them, and which of them a view shows.

export const TYPES = ["air", "std", "cal", "tank", "blank", "zero"];

export const isFlagged = (kind) => kind.flag === "F" || kind.flag === "?";
export const isFiltered = (kind) => kind.flag === "*";

/** Points in order of time, each with `timeMs`, `run`, `value` (or null) and its shared `kind`. */
export function unpack(packed) {
  let timeMs = 0;
  let run = 0;
  return packed.values.map((value, n) => ({
    timeMs: (timeMs += packed.time_steps_ms[n]),
    run: (run += packed.run_steps[n]),
    value,
    kind: packed.kinds[packed.kind[n]],
  }));
}

export function shown(points, { type, flagged, filtered }, [fromMs, toMs]) {
  return points.filter(
    ({ timeMs, kind }) =>
      timeMs >= fromMs &&
      timeMs < toMs &&
      (!type || kind.type === type) &&
      (flagged || !isFlagged(kind)) &&
      (filtered || !isFiltered(kind)),
  );
}

/** The same choice, as the API's `flag` filter. */
export function shownFlags({ flagged, filtered }) {
  return ["none", "U", ...(flagged ? ["F", "?"] : []), ...(filtered ? ["*"] : [])];
}

function label(kind, by) {
  if (kind[by] === null) return `no ${by.replace("_", " ")}`;
  return by === "port" ? `port ${kind.port}` : kind[by];
}

/** Gives each kind its `group`, and the `rank` of its colour. A run type has the same colour in every period. */
export function paint(kinds, by) {
  const found = [...new Set(kinds.map((kind) => label(kind, by)))];
  found.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const order = by === "type" ? [...new Set([...TYPES, ...found])] : found;
  for (const kind of kinds) {
    kind.group = label(kind, by);
    kind.rank = order.indexOf(kind.group);
  }
}

/** The range of the values, with room for the marks at its edges. */
export function valueRange(points) {
  let [low, high] = [Infinity, -Infinity];
  for (const { value } of points) {
    if (value === null) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return [0, 1];
  const margin = 0.06 * (high - low) || 0.01 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}
