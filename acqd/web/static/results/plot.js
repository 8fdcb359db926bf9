// The time series: Plotly draws the axes, one canvas the points, and another what is picked.

import { el } from "../dom.js";
import * as format from "../format.js";
import { colour, config, escape, layout, loadPlotly } from "../plotly.js";
import { listen } from "./gestures.js";
import { drawBox, drawMarks, drawRings } from "./marks.js";
import { valueRange } from "./series.js";

const MARGIN = { l: 72, r: 12, t: 8, b: 38 };
const REACH_PX = 16; // from a click to its point; enough for a finger

/** on: pick(point), toggle(point), select(points), zoom([fromMs, toMs]), selecting(). */
export function createPlot(on) {
  const [axes, marks, top] = [el("div"), el("canvas"), el("canvas")];
  const tip = el("div", { class: "results-tip", hidden: true });
  const node = el("div", { class: "results-plot", role: "img" }, axes, marks, top, tip);
  let drawn = null; // {points, span, title}
  let placed = [];
  let picked = { run: null, selected: new Set() };
  let [width, height] = [0, 0];

  const across = () => width - MARGIN.l - MARGIN.r;
  const xOf = (ms) => MARGIN.l + (across() * (ms - drawn.span[0])) / (drawn.span[1] - drawn.span[0]);
  function timeAt(x) {
    const part = Math.min(1, Math.max(0, (x - MARGIN.l) / across()));
    return drawn.span[0] + part * (drawn.span[1] - drawn.span[0]);
  }

  function cleared(canvas) {
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  async function render() {
    const Plotly = await loadPlotly();
    if (!drawn || !node.isConnected) return;
    [width, height] = [node.clientWidth, node.clientHeight];
    const { points, span, title } = drawn;
    const [low, high] = valueRange(points);
    const scale = (height - MARGIN.t - MARGIN.b) / (high - low);
    placed = points
      .filter((point) => point.value !== null)
      .map((point) => ({ x: xOf(point.timeMs), y: MARGIN.t + (high - point.value) * scale, point }));
    const own = {
      width,
      height,
      margin: { ...MARGIN, autoexpand: false },
      xaxis: { type: "date", range: span.map(axisTime), automargin: false },
      yaxis: { range: [low, high], automargin: false, title: { text: escape(title) } },
    };
    await Plotly.react(axes, [], layout(own), config({ staticPlot: true, responsive: false }));
    drawMarks(cleared(marks), placed);
    overlay();
    node.ariaLabel = `${title}, ${format.count(placed.length, "point")}`;
  }

  function overlay(box) {
    const pen = cleared(top);
    const { run, selected } = picked;
    const current = placed.filter((each) => each.point.run === run);
    pen.fillStyle = colour("text", 0.25);
    for (const { x } of current) pen.fillRect(x - 0.5, MARGIN.t, 1, height - MARGIN.t - MARGIN.b);
    drawRings(pen, placed.filter((each) => selected.has(each.point.run)), "bad", 6);
    drawRings(pen, current, "text", 8);
    if (box) drawBox(pen, box);
  }

  function nearest({ x, y }) {
    let [best, least] = [null, REACH_PX ** 2];
    for (const each of placed) {
      const distance = (each.x - x) ** 2 + (each.y - y) ** 2;
      if (distance < least) [best, least] = [each, distance];
    }
    return best;
  }

  function hover(place) {
    const near = place && nearest(place);
    tip.hidden = !near;
    top.style.cursor = near ? "pointer" : "crosshair";
    if (!near) return;
    const { value, timeMs, kind } = near.point;
    tip.textContent = `${format.number(value, 6)} · ${kind.group} · ${format.time(timeMs)}`;
    const left = Math.min(near.x - tip.offsetWidth / 2, width - tip.offsetWidth);
    Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${near.y - 36}px` });
  }

  const selects = (shift) => shift || on.selecting();
  const band = (box) => ({ ...box, top: MARGIN.t, bottom: height - MARGIN.b });
  listen(top, {
    hover,
    click(place, shift) {
      const near = nearest(place);
      if (near) (selects(shift) ? on.toggle : on.pick)(near.point);
    },
    drag(box, shift) {
      if (box) hover(null);
      overlay(box && (selects(shift) ? box : band(box)));
    },
    drop(box, shift) {
      if (!drawn) return;
      if (!selects(shift)) return on.zoom([timeAt(box.left), timeAt(box.right)]);
      const inside = ({ x, y }) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
      on.select(placed.filter(inside).map((each) => each.point));
    },
  });

  const resized = new ResizeObserver(() => {
    if (width && (width !== node.clientWidth || height !== node.clientHeight)) render();
  });
  resized.observe(node);
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  scheme.addEventListener("change", render);

  return {
    node,
    draw(points, span, title) {
      drawn = { points, span, title };
      return render();
    },
    mark(run, selected) {
      picked = { run, selected };
      overlay();
    },
    destroy() {
      resized.disconnect();
      scheme.removeEventListener("change", render);
      window.Plotly?.purge(axes);
    },
  };
}

/** Plotly shows text without a zone as it stands, but a number in local time. */
export const axisTime = (ms) => new Date(ms).toISOString().slice(0, -1);
