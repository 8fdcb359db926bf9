// A chromatogram as Plotly traces. The peaks share a few traces, so that hundreds draw as fast as one.
import { escape } from "../plotly.js";

const BASELINE = "#d55e00", SKIM = "#009e73", DROP = "#a55ec4";
const SHADES = ["rgba(86,180,233,.33)", "rgba(230,159,0,.28)"]; // alternating, so neighbours differ
const CHOSEN = "rgba(0,114,178,.55)";
export const OVERLAY_COLOURS = ["#0087d0", "#cc79a7", "#009e73", "#e69f00", "#8c7ae6", "#8c8c3c"];

/** The index of the first time that is not before `time`. */
export function bisect(times, time) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The height of the drawn line. */
export function levelAt({ time_s, signal }, time) {
  const after = Math.min(bisect(time_s, time), time_s.length - 1);
  if (after <= 0 || time_s[after] <= time) return signal[Math.max(after, 0)];
  const share = (time - time_s[after - 1]) / (time_s[after] - time_s[after - 1]);
  return signal[after - 1] + share * (signal[after] - signal[after - 1]);
}

const baselineOf = (peak) =>
  peak.baseline ?? {
    time_s: [peak.start_s, peak.end_s],
    signal: [peak.baseline_start, peak.baseline_end],
  };

const path = (style) => ({ x: [], y: [], mode: "lines", hoverinfo: "skip", showlegend: false, ...style });
const shade = (fillcolor) => path({ fill: "toself", fillcolor, line: { width: 0 } });

function extend(trace, x, y) {
  trace.x = trace.x.concat(x, null);
  trace.y = trace.y.concat(y, null);
}

/** `peaks` are those that were found on this line. */
export function peakTraces(line, peaks, selected) {
  const [shades, chosen] = [SHADES.map(shade), shade(CHOSEN)];
  const rule = (color, width) => path({ line: { color, width } });
  const [baselines, skims, drops] = [rule(BASELINE, 1.4), rule(SKIM, 1.4), rule(DROP, 1.1)];
  const ticks = path({
    mode: "markers",
    marker: { symbol: "line-ns", size: 8, line: { color: BASELINE, width: 1.2 } },
  });
  const [first, last] = [line.time_s[0], line.time_s.at(-1)];
  peaks.forEach((peak, number) => {
    if (!(peak.end_s > first && peak.start_s < last)) return;
    const [start, end] = [Math.max(peak.start_s, first), Math.min(peak.end_s, last)];
    const inside = [bisect(line.time_s, start), bisect(line.time_s, end)];
    const base = baselineOf(peak);
    const under = [end, ...base.time_s.filter((t) => t > start && t < end).reverse(), start];
    extend(
      peak === selected ? chosen : shades[number % 2],
      [start, ...line.time_s.slice(...inside), end, ...under],
      [
        levelAt(line, start),
        ...line.signal.slice(...inside),
        levelAt(line, end),
        ...under.map((time) => levelAt(base, time)),
      ],
    );
    extend(peak.code.includes("T") ? skims : baselines, base.time_s, base.signal);
    for (const time of [peak.start_s, peak.end_s].filter((t) => t >= first && t <= last)) {
      extend(drops, [time, time], [levelAt(base, time), levelAt(line, time)]);
      extend(ticks, [time], [levelAt(base, time)]);
    }
  });
  return { below: [...shades, chosen], above: [drops, baselines, skims, ticks] };
}

/** A line that is broken at each gap, as nothing is known there. */
export function lineTrace(line, { colour, name = "", unit, gaps = [] }) {
  const [x, y] = [[...line.time_s], [...line.signal]];
  for (const gap of [...gaps].sort((a, b) => b.start_s - a.start_s)) {
    const at = bisect(line.time_s, (gap.start_s + gap.end_s) / 2);
    x.splice(at, 0, null);
    y.splice(at, 0, null);
  }
  return {
    x, y, mode: "lines", name: escape(name), showlegend: Boolean(name),
    line: { color: colour, width: 1.2, simplify: false },
    hovertemplate: `%{x:.2f} s, %{y:.6~g} ${escape(unit)}<extra>${escape(name)}</extra>`,
  };
}

export function gapShapes(gaps) {
  return gaps.map((gap) => ({
    type: "rect", yref: "paper", y0: 0, y1: 1, x0: gap.start_s, x1: gap.end_s, layer: "below",
    fillcolor: "rgba(220,60,60,.15)", line: { width: 1, color: "rgba(220,60,60,.5)", dash: "dot" },
    label: { text: "gap", textposition: "top center", font: { size: 10 } },
  }));
}
