// The trace of an instrument's newest run, which grows by fetching only what is new.

import { update as updateAddress } from "../address.js";
import { get } from "../api.js";
import { createChart } from "../chromatogram/chart.js";
import { el, empty, fill, refill, select } from "../dom.js";
import { refresher } from "./refresher.js";

const MOST_POINTS = 12000; // beyond these drawing lags, so the trace is fetched anew, thinned

/** `onDetails()` is called when `details()`, the run with its noise and peaks, has changed. */
export function liveTrace(instrument, params, onDetails) {
  const parameter = `channel.${instrument}`;
  const plot = el("div", { class: "chart", role: "img", "aria-label": `Trace of ${instrument}` });
  const waiting = el("div", { class: "chart" });
  const chooser = el("div", { class: "row" });
  const node = el("div", { class: "trace" }, chooser, waiting, plot);
  const fetching = refresher(node, load);
  let wanted = params[parameter];
  let [entry, chart, shown, closed] = [null, null, null, false];

  async function load(signal) {
    const { id } = entry.last_run;
    const known = shown?.details.run.id === id ? shown.details : null;
    const channel = known?.channels.includes(wanted) ? wanted : known?.channel;
    const same = known !== null && channel === known.channel;
    const goesOn = same && chart.data.time_s.length < MOST_POINTS;
    const since = goesOn ? { after_s: chart.data.time_s.at(-1), seen: shown.version } : {};
    const news = await get(`live/runs/${id}`, { channel, ...since }, { signal });
    const details = news.details ?? known;
    // Only the first answer tells which channels a run has.
    const isWanted = details.channel === wanted || !details.channels.includes(wanted);
    [waiting.hidden, plot.hidden] = [true, false];
    if (!closed) chart ??= await createChart(plot);
    if (closed) return close();
    await draw(news, details, { goesOn, same });
    shown = { details, version: news.version };
    if (news.details) showDetails(details);
    if (!isWanted && entry.last_run.id === id) await load(signal);
  }

  function draw({ time_s, signal }, { run, peaks, gaps, unit }, { goesOn, same }) {
    const length_s = entry.run?.id === run.id && entry.run.length_s;
    const more = { peaks, gaps, unit, extent: length_s ? [0, length_s] : null };
    if (goesOn) return chart.append({ time_s, signal }, more);
    return chart.set({ time_s, signal, ...more }, same ? chart.span : null);
  }

  function showDetails({ channels, channel }) {
    const choice = select(channels, channel, choose);
    refill(chooser, channels.length > 1 && el("label", "Channel", choice));
    if (channels.length > 1) chooser.querySelector("select").value = channel;
    onDetails();
  }

  function choose(channel) {
    wanted = channel;
    updateAddress({ [parameter]: channel });
    update(entry);
  }

  function update(latest) {
    const run = latest.last_run;
    if (run?.points) {
      entry = latest;
      const tick = latest.run && performance.now(); // a peak may settle between points
      fetching.follow([run.id, run.state, run.points, latest.run?.id, wanted, tick].join());
    } else if (!shown) {
      const advice = run ? `Run ${run.name} has no points.` : "It appears when the first run starts.";
      fill(waiting, empty("No trace yet", advice));
    }
  }

  function close() {
    closed = true;
    fetching.close();
    chart?.destroy();
    chart = null;
  }

  plot.hidden = true;
  return { node, update, close, details: () => shown?.details };
}
