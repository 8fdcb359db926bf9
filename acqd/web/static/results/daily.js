// Daily precision of the standards, and daily noise, over the period of the plot.

import { get } from "../api.js";
import { el } from "../dom.js";
import { config, escape, layout, loadPlotly, seriesColour } from "../plotly.js";
import { spelled } from "./controls.js";
import { axisTime } from "./plot.js";
import { DAY_MS, request, spanOf } from "./state.js";

const noon = (day) => `${day.slice(0, 10)} 12:00`;
const marker = (day) => (day.stale ? "square-open" : day.provisional ? "circle-open" : "circle");

function precisionTraces(days) {
  const known = days.filter((day) => day.std_dev_percent !== null);
  const trace = {
    x: known.map((day) => noon(day.time)),
    y: known.map((day) => day.std_dev_percent),
    customdata: known.map((day) => day.n),
    mode: "markers",
    marker: { symbol: known.map(marker) },
    hovertemplate: "%{x|%Y-%m-%d}: %{y:.3g} % of %{customdata} standards<extra></extra>",
  };
  return known.length ? [trace] : [];
}

function noiseTraces(days) {
  const name = (day) => `${day.channel}, ${day.unit ?? "units"}/s at ${day.rate_hz ?? "?"} Hz`;
  return [...new Set(days.map(name))].flatMap((each, index) => {
    const own = days.filter((day) => name(day) === each);
    const [x, color] = [own.map((day) => noon(day.day)), seriesColour(index)];
    const norm = { name: "norm", mode: "lines", line: { color, dash: "dot", width: 1 } };
    return [
      { x, y: own.map((day) => day.median), name: escape(each), mode: "markers", marker: { color } },
      { x, y: own.map((day) => day.norm), showlegend: false, ...norm },
    ];
  });
}

function panel(title, absence) {
  const [chart, note] = [el("div", { class: "results-daily" }), el("p", { class: "empty" }, absence)];
  chart.hidden = note.hidden = true;
  async function draw(traces, span, own) {
    const Plotly = await loadPlotly();
    chart.hidden = !traces.length;
    note.hidden = !chart.hidden;
    const range = [Math.floor(span[0] / DAY_MS), Math.ceil(span[1] / DAY_MS)];
    const xaxis = { type: "date", range: range.map((day) => axisTime(day * DAY_MS)), fixedrange: true };
    const yaxis = { rangemode: "tozero", fixedrange: true, title: { text: escape(own.title) } };
    const whole = layout({ xaxis, yaxis, showlegend: own.legend });
    if (traces.length) await Plotly.react(chart, traces, whole, config());
  }
  return { node: el("section", el("h3", title), chart, note), chart, draw };
}

export function createDaily(state, change) {
  const precision = panel("Precision of the standards", "No day here has two usable standards.");
  const noise = panel("Noise of the baseline's slope", "No run of these days has a noise reading.");
  const ontoggle = () => node.open !== state.daily && change({ daily: node.open });
  const node = el(
    "details",
    { class: "card", open: state.daily, ontoggle },
    el("summary", "Daily precision and noise"),
    el("div", { class: "columns" }, precision.node, noise.node),
  );
  let asking;
  async function refresh() {
    asking?.abort();
    if (!state.daily) return;
    const days = await get("results/daily", request(state), (asking = new AbortController()));
    const title = `${spelled(state.variable)}, %`;
    await precision.draw(precisionTraces(days.precision), spanOf(state), { title, legend: false });
    await noise.draw(noiseTraces(days.noise), spanOf(state), { title: "median", legend: true });
  }
  function destroy() {
    asking?.abort();
    for (const { chart } of [precision, noise]) window.Plotly?.purge(chart);
  }
  return { node, refresh, destroy };
}
