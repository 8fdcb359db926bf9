// A stored run in the chromatogram, with finer detail fetched for each zoom.
import { get } from "../api.js";
import { showError } from "../notices.js";
import { createChart } from "./chart.js";

/**
 * Takes the callbacks of `createChart`, and gives {chart, show, zoom, destroy}.
 *
 * `show(id, options)` resolves to {run, channel} once drawn, or to null if a later call overtook it.
 * Options: channel; ion; compound (selects its peak, on its own channel and ion); span; peaks (in
 * place of the stored ones); overlays ([{run, ion?, name}]). The zoom stays unless `span` is given.
 */
export async function createStored(node, callbacks = {}) {
  const chart = await createChart(node, { ...callbacks, onZoom });
  let [lines, turn, detail] = [[], 0, 0];

  function onZoom(span) {
    refine().catch(showError);
    callbacks.onZoom?.(span);
  }

  function fetchLine({ run, channel, ion }, span) {
    const points = Math.max(500, Math.min(4000, 2 * node.clientWidth));
    const query = { channel, ion, points, start_s: span?.[0], end_s: span?.[1] };
    return get(`/runs/${encodeURIComponent(run)}/trace`, query);
  }

  /** The whole line, with the points of the span in place of its coarser ones. */
  async function detailed(line, span) {
    const { whole, name } = line;
    if (!span || !whole.thinned) return { ...whole, name };
    const fine = await fetchLine(line, span);
    const before = whole.time_s.filter((time) => time < fine.time_s[0]).length;
    const after = whole.time_s.filter((time) => time <= fine.time_s.at(-1)).length;
    const join = (key) => whole[key].slice(0, before).concat(fine[key], whole[key].slice(after));
    return { time_s: join("time_s"), signal: join("signal"), name };
  }

  async function drawable(wanted, span) {
    const [{ time_s, signal, name }, ...overlays] = await Promise.all(wanted.map((l) => detailed(l, span)));
    return { time_s, signal, name, overlays };
  }

  async function refine() {
    const mine = ++detail;
    if (!lines.length) return;
    const data = await drawable(lines, chart.span);
    if (mine === detail) await chart.set(data);
  }

  async function show(id, options = {}) {
    const mine = ++turn;
    const run = await get(`/runs/${encodeURIComponent(id)}`);
    const { channel, peak } = choose(run, options);
    if (mine !== turn) return null;
    if (!channel) {
      [lines, detail] = [[], detail + 1];
      await chart.clear();
      return { run, channel };
    }
    const ion = channel.scans ? (options.ion === undefined ? peak?.ion : options.ion) ?? null : null;
    const name = ion === null ? run.name : `${run.name}, m/z ${ion}`;
    const fitting = (options.overlays ?? []).filter((other) => channel.scans || other.ion == null);
    const others = fitting.map((other) => ({ channel: channel.name, ion, ...other }));
    const own = { run: id, channel: channel.name, ion, name: others.length ? name : "" };
    // An overlay that cannot be had, as of a run without this channel, does not cost the rest.
    const load = async (line) => ({ ...line, whole: await fetchLine(line) });
    const loading = [load(own), ...others.map((line) => load(line).catch(showError))];
    const wanted = (await Promise.all(loading)).filter(Boolean);
    const span = options.span === undefined ? chart.span : options.span;
    const data = await drawable(wanted, span);
    if (mine !== turn) return null;
    [lines, detail] = [wanted, detail + 1];
    if (peak) chart.selected = peak;
    const unit = ion === null ? channel.unit : `m/z ${ion}`;
    const drawn = { ...data, peaks: options.peaks ?? channel.peaks, gaps: channel.gaps, unit, ion };
    await chart.set(drawn, span);
    node.dataset.run = run.id;
    return { run, channel };
  }

  function zoom(span, levels) {
    chart.zoom(span, levels);
    return refine();
  }

  function destroy() {
    [turn, detail] = [turn + 1, detail + 1];
    chart.destroy();
  }

  return { chart, show, zoom, destroy };
}

/** A compound on a second channel is called `name@channel`. */
function choose(run, { channel: name, compound }) {
  const result = run.results.find((each) => each.compound === compound);
  const isIt = (each) => (peak) => compound && [peak.name, `${peak.name}@${each.name}`].includes(compound);
  const channel =
    run.channels.find((each) => each.name === (name ?? result?.channel)) ??
    run.channels.find((each) => each.peaks.some(isIt(each))) ??
    run.channels[0];
  return { channel, peak: channel?.peaks.find(isIt(channel)) };
}
