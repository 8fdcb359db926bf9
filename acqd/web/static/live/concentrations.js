// An instrument's latest concentrations.

import { link } from "../address.js";
import { get } from "../api.js";
import { el, refill, table } from "../dom.js";
import { number, time } from "../format.js";
import { refresher } from "./refresher.js";

const FLAGS = {
  F: ["bad", "flagged"],
  "*": ["warn", "outlier"],
  "?": ["warn", "unfit"],
};

export function concentrations(instrument) {
  const node = el("section", { class: "card concentrations" });
  const fetching = refresher(node, async (signal) => {
    const latest = await get("live/results", { instrument }, { signal });
    refill(content, latest.run ? listing(instrument, latest) : none());
  });
  const content = el("div", none("Loading…"));
  node.append(content);
  return { node, update: (run) => fetching.follow(`${run?.id} ${run?.state}`), close: fetching.close };
}

const none = (text = "None yet. They come with the end of a run that has named peaks.") =>
  el("div", el("h3", "Latest concentrations"), el("p", { class: "muted" }, text));

function listing(instrument, { run, results }) {
  const calibrated = results.some((result) => result.concentration != null);
  const history = ({ compound }) =>
    el("a", { href: link("results", { instrument, compound }) }, compound);
  const value = calibrated
    ? { title: "Concentration", num: true, cell: amount }
    : { title: "Area", num: true, cell: ({ area }) => (area == null ? "not found" : number(area)) };
  const columns = [{ title: "Compound", cell: history }, value];
  if (results.some((result) => marks(result).length)) columns.push({ title: "Note", cell: marks });
  const source = [run.type, time(run.started)].filter(Boolean).join(" · ");
  return [
    el("h3", calibrated ? "Latest concentrations" : "Latest areas"),
    el("p", { class: "small" }, el("a", { class: "muted", href: link("run", { id: run.id }) }, source)),
    table(columns, results),
    el("p", { class: "muted small" }, remark(results, calibrated)),
  ];
}

function amount({ concentration, uncertainty, unit, reason }) {
  if (concentration == null) return el("span", { class: "muted why" }, reason ?? "none");
  const spread = uncertainty == null ? "" : ` ± ${number(uncertainty, 2)}`;
  return [el("strong", number(concentration)), el("span", { class: "muted" }, `${spread} ${unit ?? ""}`)];
}

function marks({ flag, stale }) {
  const found = [FLAGS[flag], stale && ["warn", "stale"]].filter(Boolean);
  return found.map(([kind, text]) => el("span", { class: `badge ${kind}` }, text));
}

function remark(results, calibrated) {
  const reason = results.find((result) => result.reason)?.reason;
  if (!calibrated) return reason && `No concentrations: ${reason}.`;
  const provisional = results.some((result) => result.provisional);
  return provisional && "Provisional until the next standard has run.";
}
