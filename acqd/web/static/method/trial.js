// The chromatogram as the draft integrates it, with its handles and the table of areas.

import { update } from "../address.js";
import { createStored } from "../chromatogram/stored.js";
import { el, fill, select } from "../dom.js";
import { boundFields, showAreas } from "./areas.js";
import { draggables, dropped } from "./draggables.js";
import { moveBound, rounded } from "./places.js";

const AROUND = 0.75; // of a peak's length, shown on each side of it

/** A name that a window bears is not repeated over its peak, so the unknown ones get a mark. */
function relabelled(peaks, shapes) {
  const windows = shapes.filter(({ id }) => id.startsWith("window-")).map(({ label }) => label);
  const label = ({ name }) => (windows.includes(name) ? null : (name ?? (windows.length ? "?" : null)));
  return peaks.map((found) => ({ ...found, name: label(found), found }));
}

export class Trial {
  preview = { rows: [], windows: [], warnings: [] };
  peak = null;

  /** `onChannel()` asks for a preview of the channel that is now shown. */
  constructor(draft, params, onChannel) {
    const { channels } = draft.current;
    Object.assign(this, { draft, onChannel, wanted: params.compound });
    this.channel = channels.find((each) => each.name === params.channel) ?? channels[0];
    this.ion = (this.channel.scans && Number(params.ion)) || null;
    this.span = params.to ? [Number(params.from), Number(params.to)] : null;
    this.bounds = boundFields((side, timeS) => moveBound(draft, this.trace, this.peak, side, timeS));
    this.node = el("div", { class: "chart" });
    this.choices = el("div", { class: "row" });
    this.notes = el("div", { class: "stack notes" });
    this.areas = el("div", { class: "areas" });
    const whole = el("button", { onclick: () => this.stored && this.look(this.ion, null) }, "Whole run");
    const header = [this.bounds.element, el("span", { class: "spacer" }), this.choices, whole];
    this.element = el(
      "div",
      { class: "stack" },
      el("section", { class: "card" }, el("header", header), this.node),
      this.notes,
      el("section", { class: "card" }, this.areas),
    );
  }

  async start() {
    this.stored = await createStored(this.node, {
      onSelect: (peak) => this.select(peak?.found),
      onZoom: (span) => this.remember(span),
      onShapeMove: dropped,
    });
    await this.look(this.ion, this.span);
  }

  get trace() {
    const { name, scans } = this.channel;
    return { channel: name, scans, ion: this.ion, alone: this.draft.current.channels.length === 1 };
  }

  get peaks() {
    return this.preview.rows.map((row) => row.new).filter(Boolean);
  }

  /** Where something new is put: at the selected peak, or else in the middle of the view. */
  here() {
    const [from, to] = this.stored?.chart.view ?? [0, 0];
    return rounded(this.peak?.retention_time_s ?? (from + to) / 2);
  }

  remember(span) {
    const [from, to] = span?.map(rounded) ?? [];
    update({ from, to });
  }

  async look(ion, span) {
    const [id, channel] = [this.draft.current.run.id, this.channel.name];
    this.ion = ion;
    update({ ion });
    this.remember(span);
    if (this.shown === `${channel} ${ion}`) await this.stored.zoom(span);
    else if (await this.stored.show(id, { channel, ion, span })) this.shown = `${channel} ${ion}`;
    await this.draw();
  }

  /** The selection follows its peak from one integration to the next. */
  async show(preview) {
    this.element.classList.toggle("outdated", preview.problems.length > 0);
    if (preview.problems.length) return;
    this.preview = preview;
    const { peak: old, wanted } = this;
    const timeS = old?.retention_time_s;
    const same = (peak) => peak.ion === old?.ion && peak.start_s <= timeS && timeS <= peak.end_s;
    const namesake = (peak) => peak.name && peak.name === old?.name;
    const distance = (peak) => Math.abs(peak.retention_time_s - timeS);
    const [nearest] = this.peaks.filter(same).sort((a, b) => distance(a) - distance(b));
    const named = wanted && this.peaks.find((peak) => peak.name === wanted);
    [this.peak, this.wanted] = [named || (nearest ?? this.peaks.find(namesake) ?? null), null];
    await (named && !this.span ? this.visit(named) : this.draw());
  }

  select(peak) {
    this.peak = this.peaks.includes(peak) ? peak : null;
    update({ compound: this.peak?.name });
    return this.draw();
  }

  visit(peak) {
    const roomS = AROUND * (peak.end_s - peak.start_s);
    this.peak = peak;
    update({ compound: peak.name });
    return this.look(peak.ion ?? null, [peak.start_s - roomS, peak.end_s + roomS]);
  }

  async draw() {
    const { draft, preview, stored } = this;
    const peak = (this.peak?.ion ?? null) === this.ion ? this.peak : null;
    this.bounds.show(peak);
    this.drawChoices();
    if (!preview.method) return;
    showAreas(this.areas, preview.rows, peak, (chosen) => this.visit(chosen));
    fill(this.notes, preview.warnings.map((text) => el("p", { class: "notice warn" }, text)));
    const shapes = draggables(draft, this.trace, preview.windows, peak);
    const peaks = relabelled(this.peaks, shapes);
    stored.chart.selected = peaks.find((each) => each.found === peak) ?? null;
    stored.chart.setShapes(shapes);
    await stored.chart.set({ peaks });
  }

  drawChoices() {
    const { channels } = this.draft.current;
    const targets = (this.preview.method?.compounds ?? []).map((each) => each.target_mz);
    const ions = [...new Set([...targets, this.ion].filter(Boolean))].sort((a, b) => a - b);
    const offered = `${this.channel.name} ${ions}`;
    if (offered !== this.offered) {
      const traces = [["", "TIC"], ...ions.map((mz) => [String(mz), `m/z ${mz}`])];
      const onIon = (text) => this.look(Number(text) || null, this.stored.chart.span);
      const names = channels.map((each) => each.name);
      this.ions = this.channel.scans && select(traces, "", onIon);
      fill(
        this.choices,
        names.length > 1 &&
          el("label", "Channel", select(names, this.channel.name, (name) => this.switchTo(name))),
        this.ions && el("label", "Trace", this.ions),
      );
    }
    this.offered = offered;
    if (this.ions) this.ions.value = this.ion ?? "";
  }

  async switchTo(name) {
    this.channel = this.draft.current.channels.find((each) => each.name === name);
    [this.peak, this.preview] = [null, { rows: [], windows: [], warnings: [] }];
    update({ channel: name, compound: null });
    this.stored.chart.setShapes([]);
    await this.look(null, null);
    this.onChannel();
  }
}
