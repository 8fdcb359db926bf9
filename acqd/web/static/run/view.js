// The Run view: one chromatogram, with all that is needed to judge its peaks.
import { update } from "../address.js";
import { get } from "../api.js";
import { createStored } from "../chromatogram/stored.js";
import { el, empty, fill, stylesheet } from "../dom.js";
import { notify } from "../notices.js";
import { listed, showHeading, showTools } from "./controls.js";
import { createPanel } from "./panel.js";
import { createPeakTable } from "./peaks.js";
import { pickRun } from "./picker.js";
import { monitorFigure, slopeFigure } from "./signals.js";
import { pairs, spectrumFigure, spectrumShapes } from "./spectrum.js";

const MOST_OVERLAYS = 6; // one to a colour
const BACKGROUND_ENDS = 4; // a span before the peak and one after it
const RUNS_BACK = 50; // each instrument has at most one open run
const RELOADING = ["id", "channel", "ions", "over"];
const HINT = "← → previous and next run, with Shift of the same type · drag to zoom, Esc for the " +
  "whole run · double-click a row to zoom to its peak";

const numbers = (text) => listed(text).map(Number).filter(Number.isFinite);
const spanText = (span) => span?.map((time) => Number(time.toFixed(3))).join(",");

/** One that has just begun has nothing to judge yet, and this view does not follow it. */
async function latestRun() {
  const { runs } = await get("runs", { limit: RUNS_BACK });
  return runs.find((run) => run.state !== "running") ?? runs[0];
}

export async function show(root, params) {
  await stylesheet(new URL("view.css", import.meta.url));
  const id = params.id ?? (await latestRun())?.id;
  if (id === undefined) {
    const advice = "A run appears here once it has begun, or has been brought in with acqd import.";
    return void fill(root, el("div", { class: "card" }, empty("No runs yet", advice)));
  }
  const view = new RunView(root, { ...params });
  await view.start(id).catch((error) => (view.stop(), Promise.reject(error)));
  return () => view.stop();
}

class RunView {
  names = new Map(); // of the runs that are laid over this one
  stepping = Promise.resolve();
  leaving = new AbortController();

  constructor(root, state) {
    Object.assign(this, { root, state });
    this.panels = ["slope", "spectrum", "monitor"].map(createPanel);
    this.peaks = createPeakTable((peak, closely) => this.choose(peak, closely));
    [this.heading, this.tools] = [el("header", { class: "toolbar run-heading" }), el("div", { class: "toolbar" })];
    this.canvas = el("div", { class: "run-chart", role: "figure", "aria-label": "Chromatogram" });
    this.act = {
      change: (changes) => this.change(changes),
      step: (way) => this.step(way, this.state.same),
      zoom: (span) => this.zoom(span),
      find: () => this.pick("Find a run", (id) => this.change({ id })),
      overlay: () => this.pick("Overlay a run", (id) => this.overlay(id)),
    };
    const card = el("div", { class: "card run-card" }, this.tools, this.canvas, this.panels.map((p) => p.node));
    fill(root, this.heading, card, this.peaks.node, el("p", { class: "muted small run-hint" }, HINT));
  }

  async start(id) {
    this.stored = await createStored(this.canvas, {
      onSelect: (peak) => this.marked(peak),
      onZoom: (span) => this.change({ span: spanText(span) }),
      onClick: (time) => this.shown?.channel?.scans && this.change({ spectrum: spanText([time]) }),
      onDrag: (span) => this.dragged(span),
      onShapeMove: (shape, at) => this.moved(shape, at),
    });
    addEventListener("keydown", (event) => this.onKey(event), { signal: this.leaving.signal });
    await this.change({ id });
  }

  stop() {
    this.leaving.abort();
    this.stored?.destroy();
    for (const panel of this.panels) panel.destroy();
  }

  remember(changes) {
    Object.assign(this.state, changes);
    if (this.root.isConnected) update(changes);
  }

  async change(changes) {
    this.remember(changes);
    const reloading = RELOADING.some((key) => key in changes);
    if (reloading && !(await this.load())) return;
    if (!this.shown?.run || !this.root.isConnected) return;
    const touches = (...keys) => reloading || keys.some((key) => key in changes);
    const { state, shown, stored: { chart }, panels: [slope, spectrum, monitor] } = this;
    const { run, channel } = shown;
    showHeading(this.heading, shown, state, this.act);
    showTools(this.tools, shown, state, this.act, (id) => this.names.get(id) ?? `run ${id}`);
    const [top, beside] = [state.spectrum, state.background].map((text) => (channel?.scans ? numbers(text) : []));
    const spanning = channel?.scans && ["combine", "background"].includes(state.drag);
    chart.setShapes(spectrumShapes(top, beside));
    chart.setDrag(spanning ? "span" : state.drag === "pan" ? "pan" : "zoom");
    chart.showFeet(Boolean(state.feet));
    if (touches("slope", "span")) {
      slope.show(channel && state.slope ? () => slopeFigure(run, channel, state.slope, chart.view) : null);
    }
    if (touches("monitor")) monitor.show(channel && state.monitor ? () => monitorFigure(run, channel) : null);
    if (touches("spectrum", "background")) {
      const ask = async () => ({ words: "Click the chromatogram for a spectrum, or drag to combine scans." });
      spectrum.show(top.length ? () => spectrumFigure(run, channel, top, beside) : channel?.scans ? ask : null);
    }
  }

  /** False if a later choice has overtaken this one. */
  async load() {
    const { id, channel, ions, over, peak, span } = this.state;
    const [[ion = null, ...moreIons], [from, to]] = [numbers(ions), numbers(span)];
    const others = listed(over).slice(0, MOST_OVERLAYS);
    await Promise.all(others.map((other) => this.learnName(other)));
    if (String(id) !== String(this.state.id)) return false;
    const overlays = [
      ...moreIons.map((mz) => ({ run: id, ion: mz, name: `m/z ${mz}` })),
      ...others.map((run) => ({ run, name: this.names.get(run) })),
    ];
    const wanted = { channel, ion, overlays, compound: peak, span: from < to ? [from, to] : null };
    const shown = await this.stored.show(id, wanted);
    if (!shown) return false;
    this.shown = shown;
    const unnamed = shown.channel?.peaks.find((each) => spanText([each.retention_time_s]) === peak);
    if (unnamed) this.stored.chart.select(unnamed);
    this.peaks.show(shown.run, shown.channel);
    this.peaks.mark(this.stored.chart.selected);
    return true;
  }

  async learnName(id) {
    if (!this.names.has(id)) this.names.set(id, (await get(`runs/${encodeURIComponent(id)}`)).name);
  }

  marked(peak) {
    this.peaks.mark(peak);
    this.remember({ peak: peak && (peak.name ?? spanText([peak.retention_time_s])) });
    if (this.shown) showHeading(this.heading, this.shown, this.state, this.act);
  }

  /** From the table: the peak is brought into view, on the ion that it was found on. */
  async choose(peak, closely) {
    const { chart } = this.stored;
    const [[start, end], reach] = [chart.view, (peak.end_s - peak.start_s) / 2];
    chart.select(peak);
    this.marked(peak);
    if (closely || peak.retention_time_s < start || peak.retention_time_s > end) {
      await this.zoom([peak.start_s - reach, peak.end_s + reach]);
    }
    if ((peak.ion ?? null) === chart.data.ion) return;
    const ions = peak.ion == null ? [] : [peak.ion, ...peak.qualifiers.map((each) => each.mz)];
    await this.change({ ions: ions.join(",") });
  }

  zoom(span) {
    return Promise.all([this.stored.zoom(span), this.change({ span: spanText(span) })]);
  }

  /** In turn, since each run names its neighbours. */
  step(way, alike) {
    const go = () => {
      const id = this.shown?.run.neighbours[alike && this.shown.run.type ? `${way}_of_type` : way];
      return id && this.root.isConnected && this.change({ id });
    };
    this.stepping = this.stepping.then(go, go);
    this.busy = this.stepping.finally(() => (this.busy = null));
  }

  async pick(title, use) {
    const id = await pickRun(this.root, title, this.shown.run.instrument);
    if (id) await use(id);
  }

  overlay(id) {
    const over = new Set([...listed(this.state.over), id]);
    if (over.size > MOST_OVERLAYS) return notify(`At most ${MOST_OVERLAYS} runs can be overlaid.`, "warn");
    return this.change({ over: [...over].join(",") });
  }

  dragged(span) {
    if (this.state.drag === "combine") return this.change({ spectrum: spanText(span) });
    const ends = [...numbers(this.state.background), ...span].slice(-BACKGROUND_ENDS);
    return this.change({ background: spanText(ends) });
  }

  moved({ id }, at) {
    if (id === "spectrum") return this.change({ spectrum: spanText(Object.values(at)) });
    const spans = pairs(numbers(this.state.background)).with(id, Object.values(at));
    return this.change({ background: spanText(spans.flat()) });
  }

  onKey(event) {
    const typing = event.target.closest("input:not([type=checkbox]), select, textarea, dialog");
    if (typing || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") return void this.zoom(null);
    const way = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    if (!way) return;
    event.preventDefault();
    if (!(event.repeat && this.busy)) this.step(way, event.shiftKey || this.state.same);
  }
}
