// Results: any variable of a compound over time, with each point's chromatogram beneath.

import { link, update } from "../address.js";
import { get, url } from "../api.js";
import { el, empty, fill, stylesheet } from "../dom.js";
import { reprocessControl } from "../method/reprocess.js";
import { loadPlotly } from "../plotly.js";
import { createControls, fillLegend, spelled, switchFor } from "./controls.js";
import { createDaily } from "./daily.js";
import { createDetail } from "./detail.js";
import { createFlagging } from "./flagging.js";
import { createPlot } from "./plot.js";
import { paint, shown, shownFlags, unpack } from "./series.js";
import { fromParams, request, seriesOf, spanOf, tidy, toParams } from "./state.js";

const NEW_RUNS_MS = 20_000; // a run takes minutes

export async function show(root, params) {
  const [catalogue] = await Promise.all([get("results"), stylesheet(new URL("view.css", import.meta.url))]);
  const series = seriesOf(catalogue, params);
  if (!root.isConnected) return;
  if (!series) return showNothing(root, catalogue);
  const view = new View(root, catalogue, fromParams(params, series, catalogue.variables));
  view.refresh();
  return () => view.destroy();
}

function showNothing(root, catalogue) {
  if (catalogue.series.length) {
    const others = el("a", { href: link("results") }, "Show those that there are.");
    fill(root, el("div", { class: "card" }, empty("This compound has no results", others)));
    return () => {};
  }
  const advice = "Results need finished runs and a method that names compounds. Imported runs get theirs by reprocessing.";
  const reprocess = reprocessControl({ onDone: () => location.reload() });
  fill(root, el("div", { class: "card" }, empty("No results yet", advice)), reprocess.element);
  return reprocess.stop;
}

class View {
  #loaded = null; // {series, variable, span, kinds, points, whyEmpty}
  #shown = [];
  #listening = new AbortController();
  #asking = new AbortController();

  constructor(root, catalogue, state) {
    const change = (changes) => this.change(changes);
    Object.assign(this, { catalogue, state });
    this.controls = createControls(catalogue, state, change);
    this.flagging = createFlagging({
      state,
      most: catalogue.most_flagged,
      onSelection: (selected) => this.plot.mark(state.run, selected),
      onChanged: () => this.reload(),
    });
    this.plot = createPlot({
      pick: (point) => this.pick(point.run),
      zoom: (span) => change({ span }),
      select: this.flagging.add,
      toggle: this.flagging.toggle,
      selecting: this.flagging.selecting,
    });
    this.detail = createDetail((by) => this.step(by));
    this.daily = createDaily(state, change);
    this.reprocess = reprocessControl({ onDone: () => this.reload() });
    this.legend = el("div", { class: "results-legend" });
    this.download = el("a", { class: "button", "aria-label": "Download CSV", title: "Download what is shown" }, "CSV");
    const switches = ["flagged", "filtered"].map((key) => switchFor(state, key, change));
    const header = el("header", this.legend, switches, this.flagging.node, this.download);
    this.card = el("section", { class: "card results-card" }, header, this.plot.node);
    this.reprocess.element.classList.add("results-reprocess");
    fill(root, this.controls.node, this.card, this.detail.node, this.daily.node, this.reprocess.element);
    addEventListener("keydown", (event) => this.#pressed(event), { signal: this.#listening.signal });
    this.timer = setInterval(() => this.#lookForNew(), NEW_RUNS_MS);
  }

  /** The points do not move under a hand that is choosing among them or typing a period. */
  async #lookForNew() {
    const occupied = () =>
      this.flagging.occupied() || document.querySelector(".results-controls input:focus, .results-plot:active");
    if (document.hidden || occupied()) return;
    const fresh = await get("results").catch(() => null); // the frame says when the page is stale
    const { series } = this.state;
    const newer = fresh && seriesOf(fresh, series)?.last !== series.last;
    if (newer && !occupied()) await this.reload({ detail: false });
  }

  change(changes) {
    const other = changes.series && changes.series !== this.state.series;
    if (other && changes.series.instrument !== this.state.series.instrument) this.state.run = null;
    if (other) this.flagging.keep(() => false);
    Object.assign(this.state, changes, changes.span && { span: tidy(changes.span) });
    update(toParams(this.state), { push: "span" in changes });
    return this.refresh({ detail: other });
  }

  async pick(run) {
    this.state.run = run;
    update(toParams(this.state));
    this.flagging.setCurrent(run);
    try {
      await this.detail.show(run, this.state.series.compound);
    } catch (error) {
      if (this.state.run === run) this.flagging.setCurrent(null); // nothing unseen is flagged
      throw error;
    }
  }

  /** To the next point that is shown, also from one that no longer is. */
  step(by) {
    const all = this.#loaded?.points ?? [];
    const here = all.findIndex((point) => point.run === this.state.run);
    const visible = new Set(this.#shown);
    const ahead = here < 0 ? [...all] : by > 0 ? all.slice(here + 1) : all.slice(0, here);
    const next = (by > 0 ? ahead : ahead.reverse()).find((point) => visible.has(point));
    if (next) this.pick(next.run);
  }

  /** After a change to the stored results. */
  async reload(options) {
    if (this.#listening.signal.aborted) return;
    const fresh = await get("results");
    for (const series of this.catalogue.series) Object.assign(series, seriesOf(fresh, series));
    this.#loaded = null;
    this.reprocess.refresh();
    await this.refresh(options);
  }

  async refresh({ detail = true } = {}) {
    const { state } = this;
    if (this.#listening.signal.aborted) return;
    this.controls.refresh();
    this.download.href = url("results/csv", { ...request(state), type: state.type, flag: shownFlags(state) });
    this.download.download = `${state.series.instrument}-${state.series.compound}.csv`;
    await Promise.all([this.#draw(), this.daily.refresh(), detail && this.pick(state.run)]);
  }

  async #draw() {
    const { state } = this;
    const span = spanOf(state);
    this.#asking.abort();
    const { signal } = (this.#asking = new AbortController());
    this.card.ariaBusy = "true";
    try {
      await Promise.all([this.#load(span, signal), loadPlotly()]);
    } catch (error) {
      if (signal.aborted) return;
      this.#loaded = null; // what is drawn must not pass for what was asked
      await this.#present({ kinds: [], points: [], whyEmpty: error.message }, span);
      throw error;
    }
    if (!signal.aborted) await this.#present(this.#loaded, span);
  }

  /** A zoom into what is loaded asks for nothing. */
  async #load(span, signal) {
    const [{ series, variable }, had] = [this.state, this.#loaded];
    const same = had?.series === series && had.variable === variable;
    if (same && had.span[0] <= span[0] && span[1] <= had.span[1]) return;
    const packed = await get("results/points", request(this.state), { signal });
    const { kinds, why_empty: whyEmpty } = packed;
    this.#loaded = { series, variable, span, kinds, points: unpack(packed), whyEmpty };
  }

  async #present({ kinds, points, whyEmpty }, span) {
    const { state } = this;
    paint(kinds, state.colour);
    this.#shown = shown(points, state, span);
    const runs = new Set(this.#shown.map((point) => point.run));
    this.flagging.keep((run) => runs.has(run)); // nothing unseen is flagged
    fillLegend(this.legend, this.#shown);
    if (!runs.size) fill(this.legend, `Nothing to show: ${whyEmpty ?? "no result fits these choices"}`);
    const units = [...new Set(this.#shown.map((point) => point.kind.unit))].filter(Boolean);
    const title = `${state.series.compound} ${spelled(state.variable)}`;
    await this.plot.draw(this.#shown, span, units.length ? `${title} (${units.join(", ")})` : title);
    this.card.ariaBusy = "false";
  }

  #pressed(event) {
    const typing = event.target.matches?.("select, textarea, input:not([type=checkbox])");
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by) this.step(by);
    else if (event.key === "Escape") this.flagging.keep(() => false);
    else return;
    event.preventDefault();
  }

  destroy() {
    clearInterval(this.timer);
    this.#listening.abort();
    this.#asking.abort();
    this.reprocess.stop();
    for (const part of [this.plot, this.detail, this.daily]) part.destroy();
  }
}
