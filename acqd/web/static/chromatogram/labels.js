// Names and codes over the apexes, clear of the trace and of each other.
import { escape } from "../plotly.js";
import { bisect, levelAt } from "./traces.js";

const LETTER_PX = 6.5, LINE_PX = 14, LIFT_PX = 4;
const MOST_RISE_PX = 45; // any higher, and a label no longer reads as its peak's
export const LABEL_ROOM_PX = 2 * LINE_PX + 2 * LIFT_PX;

/** Where labels would collide, chosen, named and tall peaks win. */
export function labelTrace(line, peaks, selected, { x, y, widthPx, heightPx, colour }) {
  const labels = {
    x: [], y: [], text: [], mode: "text", textposition: "top center", cliponaxis: false,
    hoverinfo: "skip", showlegend: false, textfont: { size: 11, color: colour },
  };
  const timeAt = (px) => x[0] + (px / widthPx) * (x[1] - x[0]);
  const heightOf = (level) =>
    Math.max(0, Math.min(((level - y[0]) / (y[1] - y[0])) * heightPx, heightPx - LABEL_ROOM_PX));
  const topOf = (left, right) => heightOf(highest(line, timeAt(left), timeAt(right)));
  const rank = (peak) => 2 * (peak === selected) + Boolean(peak.name);
  const order = [...peaks].sort((a, b) => rank(b) - rank(a) || b.height - a.height);
  const placed = [];
  for (const peak of line.time_s.length ? order : []) {
    const time = peak.retention_time_s;
    const words = [peak.name, peak.code].filter(Boolean);
    if (time < x[0] || time > x[1] || !words.length) continue;
    const apex = { x: ((time - x[0]) / (x[1] - x[0])) * widthPx, y: heightOf(levelAt(line, time)) };
    const box = places(apex, words, topOf).find((each) => !placed.some((other) => meet(each, other)));
    if (!box) continue;
    placed.push(box);
    labels.x.push(timeAt(box.x));
    labels.y.push(y[0] + ((box.y + LIFT_PX) / heightPx) * (y[1] - y[0]));
    labels.text.push(words.map(escape).join("<br>"));
  }
  return labels;
}

/** Best first: over the apex or to one side, above the trace; failing those, across the trace. */
function places(apex, words, topOf) {
  const half = (Math.max(...words.map((word) => word.length)) * LETTER_PX) / 2;
  const size = { half, height: words.length * LINE_PX };
  const clear = [0, -0.5, 0.5, -1, 1, -1.4, 1.4]
    .map((shift) => apex.x + shift * half)
    .map((x) => ({ ...size, x, y: Math.max(apex.y, topOf(x - half, x + half)) }))
    .filter((box) => box.y - apex.y <= MOST_RISE_PX);
  return [...clear, { ...size, ...apex }];
}

const meet = (a, b) => Math.abs(a.x - b.x) < a.half + b.half && a.y < b.y + b.height && b.y < a.y + a.height;

function highest({ time_s, signal }, start, end) {
  let top = -Infinity;
  for (let i = bisect(time_s, start); time_s[i] <= end; i++) top = Math.max(top, signal[i] ?? top);
  return top;
}
