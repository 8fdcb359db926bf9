// One instrument: what it is doing, its trace, its next runs and its latest concentrations.

import { link } from "../address.js";
import { el, facts, refill } from "../dom.js";
import { clock, duration, fixed, number, time, toDate } from "../format.js";
import { concentrations } from "./concentrations.js";
import { orderButtons } from "./orders.js";
import { liveTrace } from "./trace.js";

const PHASES = {
  stabilising: "Stabilising",
  monitoring: "Monitoring noise",
  ready: "Ready",
  running: "Running",
  ended: "Run ended",
};

export function instrumentPanel(name, params) {
  const badges = el("span", { class: "row" });
  const progress = el("progress", { max: 1, value: 0, "aria-label": `Progress of ${name}'s run` });
  const about = el("div");
  const next = el("section", { class: "card next" });
  const orders = orderButtons(name);
  const results = concentrations(name);
  const trace = liveTrace(name, params, describe);
  const header = el("header", el("h2", name), badges, el("span", { class: "spacer" }), orders.node);
  const node = el(
    "section",
    { class: "split instrument", "aria-label": name },
    el("div", { class: "card now" }, header, about, progress, trace.node),
    el("div", { class: "stack" }, next, results.node),
  );
  let entry = {};

  function describe() {
    const details = trace.details();
    refill(about, details && facts(runFacts(details, entry)));
  }

  function update(status, stale) {
    entry = status.instruments[name];
    const { run } = entry;
    refill(badges, stateBadges(entry, status.daemon));
    progress.value = run?.length_s ? run.elapsed_s / run.length_s : 0;
    progress.classList.toggle("idle", !run?.length_s);
    next.hidden = !entry.state;
    refill(next, entry.state && nextRuns(entry, status.time));
    orders.update(entry.state, stale);
    describe();
    if (stale) return;
    trace.update(entry);
    results.update(entry.last_run);
  }

  function close() {
    trace.close();
    results.close();
  }

  return { node, update, close };
}

function stateBadges({ state, phase, run }, daemon) {
  const badge = (kind, text) => el("span", { class: `badge ${kind}` }, text);
  if (!state) return badge("", daemon === "unreachable" ? "State unknown" : "Not acquiring");
  if (state === "finished") return badge("", "Finished");
  if (state === "stopped") return badge("warn", "Stopped");
  const held = { paused: run ? "Paused after this run" : "Paused", stopping: "Stopping after this run" };
  const doing = PHASES[phase] ?? (state === "active" && "Waiting");
  return [
    doing && badge(phase === "running" ? "dot good" : "dot info", doing),
    held[state] && badge("warn", held[state]),
  ];
}

function runFacts(details, entry) {
  const { run, peaks, noise, noise_norm: norm, unit } = details;
  const going = entry.run?.id === run.id ? entry.run : null;
  const length = going?.length_s ? ` of ${duration(going.length_s)}` : "";
  const closing = entry.state && run.state === "running"; // the daemon is storing its end
  const unfinished = !going && !closing && run.state !== "complete";
  const usual = norm ? ` (${fixed(noise / norm, 1)} × norm)` : "";
  const level = noise == null ? "at the run's end" : `${number(noise, 3)} ${unit ?? "units"}/s${usual}`;
  return [
    [going ? "Run" : "Last run", el("a", { href: link("run", { id: run.id }) }, run.name)],
    ["Injected", label(going ?? run)],
    ["Sample", run.sample],
    going ? ["Progress", duration(going.elapsed_s) + length] : ["Started", time(run.started)],
    ["State", unfinished ? (run.state === "running" ? "not closed" : run.state) : null],
    ["Peaks", peaks.length],
    [details.noise_is_earlier ? "Noise, last run" : "Noise", level],
  ];
}

function label({ type, port, flush }) {
  const words = [type, port != null && `port ${port}`, flush && "flush"];
  return words.filter(Boolean).join(" · ") || "unlabelled";
}

function nextRuns({ state, next, next_start: start }, now) {
  const wait_s = (toDate(start) - toDate(now)) / 1000;
  const due = start && `${clock(start)} UTC${wait_s > 0 ? `, in ${duration(wait_s)}` : ""}`;
  const when = { active: due, finished: null }[state];
  const held = when === undefined ? "held until resumed" : when;
  const head = el("header", el("h3", "Next runs"), el("span", { class: "muted small" }, held));
  if (state === "finished") return [el("h3", "Next runs"), el("p", { class: "muted" }, "None.")];
  if (!next.length) return [head, el("p", { class: "muted" }, "No sequence is set.")];
  return [head, el("ol", next.map((run) => el("li", label(run))))];
}
