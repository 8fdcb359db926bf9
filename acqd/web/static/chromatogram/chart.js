// The chromatogram of every view: a trace with its peaks, baselines, drops, skims, codes and gaps.
import { el, stylesheet } from "../dom.js";
import { colour as themed, config, escape, layout, loadPlotly } from "../plotly.js";
import { createHandles } from "./handles.js";
import { labelTrace } from "./labels.js";
import { fittedLevels } from "./levels.js";
import { OVERLAY_COLOURS, gapShapes, lineTrace, peakTraces } from "./traces.js";

export const MARGIN = { l: 62, r: 14, t: 14, b: 38 };
const CLICK_PX = 4; // a pointer that moved less was not dragged
const EMPTY = { time_s: [], signal: [], peaks: [], gaps: [], overlays: [], ion: null, unit: "", name: "", extent: null };

/**
 * A chart that fills `node`, whose height is the caller's. Every callback is optional:
 * onSelect(peak or null), onZoom([start_s, end_s] or null), onClick(time_s, event),
 * onDrag([start_s, end_s]) after `setDrag("span")`, and onShapeMove(shape, {start_s, end_s}).
 */
export async function createChart(node, callbacks = {}) {
  const [Plotly] = await Promise.all([loadPlotly(), stylesheet(new URL("chart.css", import.meta.url))]);
  const chart = new Chart(Plotly, node, callbacks);
  await chart.start();
  return chart;
}

class Chart {
  data = EMPTY;
  span = null; // the zoom in time
  selected = null;
  #levels = null; // the zoom in signal; without one, the axis follows what is in view
  #drag = "zoom";
  #feet = false;
  #gone = false;

  constructor(Plotly, node, callbacks) {
    Object.assign(this, { Plotly, node, callbacks, plot: el("div", { class: "plot" }) });
    node.classList.add("chromatogram");
    node.replaceChildren(this.plot);
    this.handles = createHandles(node, () => this.#frame(), callbacks.onShapeMove);
  }

  async start() {
    await this.draw();
    this.plot.on("plotly_relayout", (change) => this.#zoomed(change));
    this.plot.on("plotly_doubleclick", () => this.#tellZoom(null, null));
    this.plot.on("plotly_selected", (box) => this.#dragged(box?.range?.x));
    this.plot.addEventListener("pointerdown", (down) => this.#pressed(down));
    this.resizing = new ResizeObserver(() => {
      const { width, height } = this.plot.layout;
      const { clientWidth, clientHeight } = this.node;
      if (clientWidth && (width !== clientWidth || height !== clientHeight)) this.draw();
    });
    this.resizing.observe(this.node);
  }

  /**
   * Replace any of: time_s, signal, peaks, gaps, unit, name, ion (whose trace this is), overlays
   * ([{name, time_s, signal}]) and extent (the span when not zoomed; without one, the trace's).
   */
  set(data, span = this.span) {
    if (String(span) !== String(this.span)) [this.span, this.#levels] = [span, null];
    this.data = { ...this.data, ...data };
    const time = this.selected?.retention_time_s;
    const same = (peak) => peak.retention_time_s === time && peak.ion === this.selected.ion;
    if (!this.data.peaks.includes(this.selected)) this.selected = this.data.peaks.find(same) ?? null;
    return this.draw();
  }

  /** Add the points that are later than those it has; `more` is as for `set`. */
  append({ time_s, signal }, more = {}) {
    const last = this.data.time_s.at(-1) ?? -Infinity;
    const first = time_s.filter((time) => time <= last).length;
    return this.set({
      time_s: this.data.time_s.concat(time_s.slice(first)),
      signal: this.data.signal.concat(signal.slice(first)),
      ...more,
    });
  }

  clear() {
    [this.span, this.#levels] = [null, null];
    return this.set(EMPTY);
  }

  /** See handles.js for what a shape is. */
  setShapes(shapes) {
    this.handles.set(shapes);
  }

  /** Whether a drag zooms ("zoom"), pans ("pan") or reports a span ("span"). */
  setDrag(mode) {
    if (mode === this.#drag) return;
    this.#drag = mode;
    return this.draw();
  }

  /** Whether the axis magnifies the baseline, cutting off the peaks. */
  showFeet(feet) {
    if (feet === this.#feet) return;
    [this.#feet, this.#levels] = [feet, null];
    return this.draw();
  }

  select(peak) {
    if (peak === this.selected) return;
    this.selected = peak;
    return this.draw();
  }

  /** Null shows everything. `onZoom` is not called. */
  zoom(span, levels = null) {
    [this.span, this.#levels] = [span, levels];
    return this.draw();
  }

  /** The span in view, zoomed or not. */
  get view() {
    const { time_s, extent } = this.data;
    return this.span ?? extent ?? (time_s.length > 1 ? [time_s[0], time_s.at(-1)] : [0, 60]);
  }

  destroy() {
    this.#gone = true;
    this.resizing.disconnect();
    this.Plotly.purge(this.plot);
    this.node.replaceChildren();
  }

  async draw() {
    if (this.#gone) return;
    const { data, selected, node } = this;
    const [x, colour] = [this.view, themed("trace")];
    const [width, height] = [node.clientWidth || 600, node.clientHeight || 300];
    const { below, above } = peakTraces(data, this.#own(), selected);
    const room = { widthPx: width - MARGIN.l - MARGIN.r, heightPx: height - MARGIN.t - MARGIN.b };
    const y = this.#levels ?? fittedLevels(data, this.#own(), x, this.#feet, room.heightPx);
    const overlay = (line, n) =>
      lineTrace(line, { ...line, unit: data.unit, colour: OVERLAY_COLOURS[n % OVERLAY_COLOURS.length] });
    const traces = [
      ...below,
      ...data.overlays.map(overlay),
      lineTrace(data, { ...data, colour }),
      ...above,
      labelTrace(data, this.#labelled(), selected, { x, y, colour, ...room }),
    ];
    const look = layout({
      width, height, margin: { ...MARGIN, autoexpand: false }, hovermode: "closest", shapes: gapShapes(data.gaps),
      dragmode: this.#drag === "span" ? "select" : this.#drag, selectdirection: "h", selections: [],
      showlegend: data.overlays.length > 0,
      legend: { x: 1, xanchor: "right", y: 1, yanchor: "middle", bgcolor: "rgba(0,0,0,0)" },
      xaxis: { range: [...x], title: { text: "time (s)", standoff: 4 }, zeroline: false, automargin: false },
      yaxis: { range: [...y], title: { text: escape(data.unit || "signal") }, zeroline: false, automargin: false },
    });
    const manner = config({ responsive: false, doubleClick: false });
    await this.Plotly.react(this.plot, traces.filter((trace) => trace.x.length), look, manner);
    if (!this.#gone) this.handles.layOut();
  }

  #own() {
    return this.data.peaks.filter((peak) => (peak.ion ?? null) === this.data.ion);
  }

  /** The TIC also bears the names of the compounds that were found on their ions. */
  #labelled() {
    const onIons = this.data.ion === null ? this.data.peaks.filter((peak) => peak.ion != null) : [];
    return [...this.#own(), ...onIons.map((peak) => ({ ...peak, code: "" }))];
  }

  #frame() {
    const { width, height } = this.plot.layout;
    const size = { width: width - MARGIN.l - MARGIN.r, height: height - MARGIN.t - MARGIN.b };
    return { left: MARGIN.l, top: MARGIN.t, ...size, span: this.view };
  }

  #zoomed(change) {
    const range = (axis) => {
      const ends = change[`${axis}.range`] ?? [0, 1].map((end) => change[`${axis}.range[${end}]`]);
      return ends.some((end) => end !== undefined) ? [...this.plot.layout[axis].range] : null;
    };
    const [x, y] = [range("xaxis"), range("yaxis")];
    if (x || y) this.#tellZoom(x ?? this.span, y);
  }

  #tellZoom(span, levels) {
    this.zoom(span, levels);
    this.callbacks.onZoom?.(span);
  }

  #dragged(span) {
    if (!span) return;
    this.draw();
    this.callbacks.onDrag?.([Math.min(...span), Math.max(...span)]);
  }

  /** Plotly reports clicks only near a line, and a peak is to be hit anywhere. */
  #pressed(down) {
    if (down.button || !down.target.classList.contains("nsewdrag")) return;
    const released = (up) => {
      if (this.#gone || Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > CLICK_PX) return;
      const { left, width, span } = this.#frame();
      const share = (up.clientX - this.node.getBoundingClientRect().left - left) / width;
      // Later, as drawing now would cut short Plotly's own handling of the click.
      setTimeout(() => this.#clicked(span[0] + share * (span[1] - span[0]), up));
    };
    window.addEventListener("pointerup", released, { once: true, capture: true });
  }

  #clicked(time, event) {
    const under = this.#own().filter((peak) => peak.start_s <= time && time <= peak.end_s);
    const [narrowest = null] = under.sort((a, b) => a.end_s - a.start_s - (b.end_s - b.start_s));
    if (this.callbacks.onSelect) {
      this.select(narrowest);
      this.callbacks.onSelect(narrowest);
    }
    this.callbacks.onClick?.(time, event);
  }
}
