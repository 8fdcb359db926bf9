// Whether all is well, and whether the page is stale: shown in the frame, on every view.

import { refill } from "../dom.js";
import { count, time } from "../format.js";
import { watch } from "./station.js";

const HELD = { paused: "Paused", stopping: "Stopping", stopped: "Stopped" };

function verdict({ status, fault }) {
  if (fault) return ["warn", "Stale"];
  if (!status) return ["", "Connecting"];
  if (status.daemon === "unreachable") return ["bad", "Daemon does not answer"];
  if (status.daemon === "down") return ["warn", "No daemon"];
  if (status.alarms.length) return ["bad", count(status.alarms.length, "alarm")];
  if (status.ok) return ["good", "All is well"];
  const held = Object.values(status.instruments).flatMap(({ state }) => HELD[state] ?? []);
  return ["warn", held.length === status.problems.length ? held[0] : "Needs attention"];
}

function staleness({ status, fault }) {
  const since = status ? ` What you see is from ${time(status.time)}.` : "";
  return `Stale. ${fault.replace(/\.?$/, ".")}${since} Reconnecting…`;
}

export function showStanding() {
  const badge = document.getElementById("standing");
  const banner = document.getElementById("stale");
  watch((station) => {
    if (station.status?.station) refill(document.getElementById("station"), station.status.station);
    const [kind, text] = verdict(station);
    badge.className = `badge dot ${kind}`;
    badge.title = station.fault ?? station.status?.problems.join("\n") ?? "";
    refill(badge, text);
    banner.hidden = !station.fault;
    refill(banner, station.fault && staleness(station));
  });
}
