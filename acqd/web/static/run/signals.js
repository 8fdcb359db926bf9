// What the detector saw: the slope with its thresholds, and the noise-monitor window.
import { get } from "../api.js";
import { fixed, number } from "../format.js";
import { colour, escape } from "../plotly.js";

const NEAR_THRESHOLDS = 4; // the slope's axis spans so many, when it is scaled to them

const line = (x, y, name, style) => ({ x, y, name, mode: "lines", line: { width: 1, ...style } });

/** `which` is "slope", "thresholds" (the slope, magnified to them) or "curvature". */
export async function slopeFigure(run, channel, which, [start_s, end_s]) {
  const show = which === "curvature" ? which : "slope";
  const seen = await get(`runs/${run.id}/slope`, { channel: channel.name, show, start_s, end_s });
  if (!seen.time_s.length) return { words: "The detector searched nothing here." };
  const unit = `${channel.unit ?? "units"}/s${show === "slope" ? "" : "²"}`;
  const traces = [line(seen.time_s, seen.signal, show, { color: colour("trace") })];
  const yaxis = { title: { text: escape(unit) }, fixedrange: true, automargin: false, zeroline: true };
  const of = channel.scans ? " of the TIC" : "";
  let words = `Curvature${of}. It has no threshold of its own: the detector judges the turns of the slope.`;
  if (show === "slope") {
    const limit = (name, tone) => line(seen.time_s, seen[name], name, { color: colour(tone), shape: "hv" });
    traces.push(limit("rising", "good"), limit("falling", "bad"));
    const widths = new Set([Math.min(...seen.width_s), Math.max(...seen.width_s)].map((w) => number(w, 2)));
    words = `Slope${of} at an expected width of ${[...widths].join(" to ")} s. ` +
      "Above the green line a peak triggers; below the red one it is falling.";
    const reach = NEAR_THRESHOLDS * Math.max(...seen.rising);
    if (which === "thresholds") yaxis.range = [-reach, reach];
  }
  const xaxis = { range: [start_s, end_s], fixedrange: true };
  const margin = { l: 62, r: 14, t: 6, b: 22 };
  return { words, traces, look: { xaxis, yaxis, margin, hovermode: "x unified" } };
}

export async function monitorFigure(run, channel) {
  const { time_s, signal } = await get(`runs/${run.id}/monitor`, { channel: channel.name });
  const noise = (value) => `${number(value, 3)} ${channel.unit ?? "units"}/s`;
  const used = channel.noise == null ? "" : ` The detector used ${noise(channel.noise)}.`;
  if (!time_s.length) return { words: `This run has no noise-monitor window.${used}` };
  const words = `Noise monitor, ${fixed(time_s.at(-1) - time_s[0], 1)} s before the run: ` +
    `the RMS of its slope is ${noise(channel.monitor_noise)}.${used}`;
  const look = {
    xaxis: { title: { text: "time (s)" } },
    yaxis: { title: { text: escape(channel.unit ?? "signal") } },
  };
  return { words, traces: [line(time_s, signal, "monitor", { color: colour("trace") })], look };
}
