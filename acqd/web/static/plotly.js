// Plotly, loaded when the first chart needs it, and the look that all charts share.

import { el } from "./dom.js";

const SERIES_COLOURS = 8;
let loading;

/** Resolves to Plotly. A failed load is tried again by the next call. */
export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onload = () => resolve(window.Plotly);
    const onerror = () => {
      loading = null;
      reject(new Error("The chart library did not load; check the connection."));
    };
    document.head.append(el("script", { src: "vendor/plotly.min.js", onload, onerror }));
  });
  return loading;
}

/** Plotly reads HTML in names, labels and hover text, and %{...} in templates. */
export const escape = (text) =>
  String(text ?? "").replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A colour of the stylesheet, such as "accent", "trace", "muted" or "bad". */
export function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  if (opacity === 1) return hex;
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return `rgba(${channels.join(",")},${opacity})`;
}

export const seriesColour = (index, opacity) =>
  colour(`series-${(index % SERIES_COLOURS) + 1}`, opacity);

/** A layout in the page's theme. Its template styles every axis, so `own` needs only content. */
export function layout(own = {}) {
  const axis = {
    gridcolor: colour("grid"),
    linecolor: colour("line"),
    zeroline: false,
    automargin: true,
    exponentformat: "SI",
    title: { standoff: 8, font: { size: 12 } },
  };
  const theme = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("muted") },
    paper_bgcolor: colour("surface"),
    plot_bgcolor: colour("surface"),
    colorway: Array.from({ length: SERIES_COLOURS }, (_, index) => seriesColour(index)),
    hoverlabel: {
      bgcolor: colour("surface"),
      bordercolor: colour("edge"),
      font: { color: colour("text") },
    },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { ...axis, showline: true },
    yaxis: axis,
  };
  return { template: { layout: theme }, margin: { l: 56, r: 12, t: 16, b: 40 }, ...own };
}

export const config = (own = {}) => ({
  responsive: true,
  displaylogo: false,
  displayModeBar: false,
  showTips: false,
  ...own,
});
