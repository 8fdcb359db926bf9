// The range of the signal axis, for what is in view.
import { LABEL_ROOM_PX } from "./labels.js";
import { bisect } from "./traces.js";

const FOOTROOM = 0.05; // lifts the baseline off the axis
const FOOT_SHARE = 0.03; // of the tallest peak, so that feet show even on a flat baseline

/** With `feet`, the range holds the baselines and what lies between the peaks, but not their tops. */
export function fittedLevels(data, peaks, [start, end], feet, heightPx) {
  let [low, high, floor] = [Infinity, -Infinity, -Infinity];
  const seen = peaks.filter((peak) => peak.end_s > start && peak.start_s < end);
  const isBare = (time) => !seen.some((peak) => peak.start_s <= time && time <= peak.end_s);
  for (const line of [data, ...data.overlays]) {
    const { time_s, signal } = line;
    const stop = Math.min(bisect(time_s, end) + 1, time_s.length);
    for (let i = Math.max(0, bisect(time_s, start) - 1); i < stop; i++) {
      if (signal[i] === null) continue;
      [low, high] = [Math.min(low, signal[i]), Math.max(high, signal[i])];
      if (feet && line === data && signal[i] > floor && isBare(time_s[i])) floor = signal[i];
    }
  }
  if (low > high) return [0, 1];
  for (const peak of seen.filter((each) => each.start_s >= start && each.end_s <= end)) {
    low = Math.min(low, peak.baseline_start, peak.baseline_end);
    floor = Math.max(floor, peak.baseline_start, peak.baseline_end);
  }
  if (feet) high = Math.min(high, low + Math.max(2 * (floor - low), FOOT_SHARE * (high - low)));
  const extent = high - low || Math.abs(high) || 1;
  const headroom = ((1 + FOOTROOM) * LABEL_ROOM_PX) / Math.max(heightPx - LABEL_ROOM_PX, LABEL_ROOM_PX);
  return [low - FOOTROOM * extent, high + headroom * extent];
}
