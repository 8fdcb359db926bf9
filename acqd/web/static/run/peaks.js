// The peak table, with each compound's concentration.
import { link } from "../address.js";
import { el, fill, table } from "../dom.js";
import { count, fixed, number } from "../format.js";

const FLAGS = { F: "flagged", U: "kept by hand", "*": "outlier" };
const badge = (kind, text) => text && el("span", { class: `badge ${kind}` }, text);

function amount(result) {
  if (result?.concentration == null) return null;
  const spread = result.uncertainty != null && ` ± ${number(result.uncertainty, 2)}`;
  const rest = el("span", { class: "muted" }, spread, ` ${result.unit ?? ""}`);
  return [el("strong", number(result.concentration, 5)), rest];
}

function notes({ peak, result }) {
  const cautions = new Set([...(peak?.marks ?? []), ...(result?.caution?.split(" ") ?? [])]);
  if (peak?.confirmed === false) cautions.add("unconfirmed");
  return [
    badge("warn", !peak && "not found"),
    badge(result?.flag === "U" ? "info" : "bad", FLAGS[result?.flag]),
    [...cautions].map((word) => badge("warn", word)),
    badge("warn", result?.stale && "stale"),
    badge("", result?.provisional && "provisional"),
    peak && result?.reason && el("span", { class: "muted small" }, result.reason),
  ];
}

function rowsOf(run, channel) {
  const results = run.results.filter((result) => result.channel === channel.name);
  const resultOf = ({ name }) =>
    name ? results.find(({ compound }) => [name, `${name}@${channel.name}`].includes(compound)) : null;
  const rows = channel.peaks.map((peak) => ({ peak, result: resultOf(peak) }));
  const missing = results.filter((result) => !rows.some((row) => row.result === result));
  return [...rows, ...missing.map((result) => ({ result }))];
}

function columnsOf(run, channel) {
  const measure = (title, text) => ({ title, num: true, cell: ({ peak }) => peak && text(peak) });
  const calibrated = run.results.some((result) => result.channel === channel.name);
  const series = ({ compound }) => link("results", { instrument: run.instrument, compound });
  const name = ({ peak, result }) => (result ? el("a", { href: series(result) }, result.compound) : peak.name);
  return [
    (calibrated || channel.peaks.some((peak) => peak.name)) && { title: "Compound", cell: name },
    measure("Time (s)", (peak) => fixed(peak.retention_time_s)),
    calibrated && { title: "Concentration", num: true, cell: ({ result }) => amount(result) },
    channel.scans && measure("m/z", (peak) => peak.ion ?? "TIC"),
    measure(channel.unit ? `Area (${channel.unit} s)` : "Area", (peak) => number(peak.area, 6)),
    measure("Height", (peak) => number(peak.height, 5)),
    measure("Width (s)", (peak) => fixed(peak.width_s)),
    measure("Skew", (peak) => fixed(peak.skew)),
    measure("S/N", (peak) => number(peak.signal_to_noise, 2)),
    measure("Start (s)", (peak) => fixed(peak.start_s)),
    measure("End (s)", (peak) => fixed(peak.end_s)),
    { title: "Code", cell: ({ peak }) => peak?.code },
    { title: "Notes", cell: notes },
  ].filter(Boolean);
}

/** `onChoose(peak, closely)`: closely, after a double click or Enter. */
export function createPeakTable(onChoose) {
  const node = el("section", { class: "card run-peaks", "aria-label": "Peaks" });
  let rows = [];

  function onKey(event, peak) {
    const way = { ArrowUp: "previous", ArrowDown: "next" }[event.key];
    if (event.target !== event.currentTarget || !(way || event.key === "Enter")) return;
    event.preventDefault();
    if (way) event.target[`${way}ElementSibling`]?.focus();
    else onChoose(peak, true);
  }

  const attributes = ({ peak }) =>
    peak && {
      class: "clickable",
      tabindex: peak === rows[0].peak ? 0 : -1,
      onfocus: () => onChoose(peak, false),
      onclick: () => onChoose(peak, false),
      ondblclick: () => onChoose(peak, true),
      onkeydown: (event) => onKey(event, peak),
    };

  function show(run, channel) {
    rows = channel ? rowsOf(run, channel) : [];
    const waiting = channel?.noise == null && run.state !== "running";
    const none = waiting ? "Not integrated yet; reprocess it in the Method view." : "No peaks.";
    const listed = rows.length > 0 && table(columnsOf(run, channel), rows, attributes);
    fill(node, listed || el("p", { class: "muted" }, none));
    node.ariaLabel = count(channel?.peaks.length ?? 0, "peak");
  }

  /** Scrolls the table, but never the page, which would take the chart from under the pointer. */
  function mark(peak) {
    node.querySelectorAll("tbody tr").forEach((tr, index) => {
      const chosen = Boolean(peak) && rows[index].peak === peak;
      tr.classList.toggle("selected", chosen);
      if (!chosen) return;
      const box = tr.closest(".scroll");
      const [highest, lowest] = [tr.offsetTop - tr.offsetHeight, tr.offsetTop + tr.offsetHeight - box.clientHeight];
      box.scrollTop = Math.max(lowest, Math.min(box.scrollTop, highest));
    });
  }

  return { node, show, mark };
}
