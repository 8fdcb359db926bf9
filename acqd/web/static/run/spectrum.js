// The mass spectrum at a time or over a span, less its background.
import { get } from "../api.js";
import { fixed } from "../format.js";
import { colour } from "../plotly.js";

const LABELS = 12, LABEL_SHARE = 0.025; // of the mass range, that a label needs for itself

export const pairs = (ends) => ends.flatMap((end, at) => (at % 2 ? [[ends[at - 1], end]] : []));
const scansText = ([first, last]) => (first === last ? `scan ${first}` : `scans ${first} to ${last}`);

function labels({ mz, intensity }) {
  const [room, chosen] = [LABEL_SHARE * (mz.at(-1) - mz[0]), []];
  for (const at of [...mz.keys()].sort((a, b) => intensity[b] - intensity[a])) {
    if (chosen.length === LABELS) break;
    if (chosen.every((other) => Math.abs(mz[other] - mz[at]) > room)) chosen.push(at);
  }
  return {
    x: chosen.map((at) => mz[at]),
    y: chosen.map((at) => intensity[at]),
    text: chosen.map((at) => fixed(mz[at], 1)),
    mode: "text", textposition: "top center", cliponaxis: false, hoverinfo: "skip",
    textfont: { size: 11, color: colour("text") },
  };
}

export async function spectrumFigure(run, channel, [start_s, end_s], background_s) {
  const query = { channel: channel.name, start_s, end_s, background_s };
  const found = await get(`runs/${run.id}/spectrum`, query);
  const { mz, intensity, profile } = found;
  const times = [...new Set(found.span_s)].map((time) => fixed(time)).join(" to ");
  const less = found.background_scans.map(scansText).join(" and ");
  const words = `Spectrum of ${scansText(found.scans)} (${times} s)${less && `, less ${less}`}.`;
  if (!mz.length) return { words: `${words} It has no ions.` };
  const sticks = { x: mz.flatMap((x) => [x, x, null]), y: intensity.flatMap((y) => [0, y, null]) };
  const drawn = {
    ...(profile ? { x: mz, y: intensity } : sticks),
    mode: "lines",
    line: { color: colour("accent"), width: 1.3 },
    hovertemplate: "m/z %{x:.2f}, %{y:.5~g}<extra></extra>",
  };
  const look = {
    xaxis: { title: { text: "m/z" } },
    yaxis: { title: { text: "intensity" }, rangemode: "tozero" },
    hovermode: "closest",
  };
  return { words, traces: [drawn, labels(found)], look };
}

/** The spans of the spectrum and its background, for the chromatogram. */
export function spectrumShapes([start_s, end_s], background_s) {
  const beside = pairs(background_s).map(([start_s, end_s], id) => (
    { id, start_s, end_s, label: "background", colour: "#8a6552", lane: 1, draggable: true }
  ));
  const own = { id: "spectrum", start_s, end_s, label: "spectrum", draggable: true };
  return start_s === undefined ? beside : [own, ...beside];
}
