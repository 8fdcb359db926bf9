// The Live view: what needs attention, each instrument, and the station's own figures.

import { el, empty, facts, refill, stylesheet } from "../dom.js";
import { number, time } from "../format.js";
import { instrumentPanel } from "./instrument.js";
import { watch } from "./station.js";

export async function show(root, params) {
  await stylesheet(new URL("live.css", import.meta.url));
  const attention = el("div", { class: "stack attention", "aria-live": "polite" });
  const instruments = el("div", { class: "stack" });
  const footer = el("footer", { class: "small" });
  const panels = new Map();
  root.classList.add("live");
  root.append(el("h1", { class: "unseen" }, "Live"), attention, instruments, footer);

  function arrange(names) {
    if (names.join("\n") === [...panels.keys()].join("\n")) return;
    for (const panel of panels.values()) panel.close();
    panels.clear();
    for (const name of names) panels.set(name, instrumentPanel(name, params));
    instruments.replaceChildren(...[...panels.values()].map((panel) => panel.node));
  }

  function render({ status, fault }) {
    root.classList.toggle("stale", Boolean(fault));
    if (!status) return;
    const names = inOrder(status.instruments);
    refill(attention, notices(status), !names.length && nothingYet());
    refill(footer, figures(status));
    arrange(names);
    for (const [name, panel] of panels) panel.update(status, Boolean(fault));
  }

  const stop = watch(render, { closely: true });
  return () => {
    stop();
    arrange([]);
  };
}

/** Those that the daemon operates come before those that only have stored runs. */
function inOrder(instruments) {
  const names = Object.keys(instruments).sort();
  return names.sort((a, b) => !instruments[a].state - !instruments[b].state);
}

function notices(status) {
  const notice = (kind, title, ...text) =>
    el("p", { class: `notice ${kind}` }, el("strong", title), " ", text);
  const alarms = status.alarms.map(({ instrument, alarm, message, raised }) =>
    notice("bad", `${instrument}: ${alarm} alarm.`, message, raised && ` (since ${time(raised)})`),
  );
  const down = status.daemon === "down";
  const advice = ["Nothing is being acquired. Start it with ", el("code", "acqd run"), "."];
  const kind = status.daemon === "unreachable" ? "bad" : "warn";
  return [
    down && notice("warn", "No daemon is running.", advice),
    alarms,
    otherProblems(status).map((problem) => notice(kind, "Needs attention:", problem)),
  ];
}

/** Those that neither an alarm, the notice of no daemon nor an instrument's badge tells of. */
function otherProblems({ daemon, problems, alarms, instruments }) {
  const told = [
    ...alarms.map(({ instrument, alarm }) => `${instrument}: ${alarm} alarm`),
    ...Object.entries(instruments).map(([name, { state }]) => `${name} is ${state};`),
  ];
  const rest = daemon === "down" ? problems.slice(1) : problems;
  return rest.filter((problem) => !told.some((start) => problem.startsWith(start)));
}

function nothingYet() {
  const advice = ["To see a simulated station, try ", el("code", "acqd demo --keep-running"), "."];
  return el("div", { class: "card" }, empty("No runs yet", advice));
}

const figures = (status) =>
  facts([
    ["Station time", time(status.time)],
    ["Alarms", status.alarms.length || "none"],
    ["Disk", status.free_mb == null ? null : `${number(status.free_mb / 1000, 3)} GB free`],
    ["Events to publish", status.backlog],
    ["Database", status.database],
  ]);
