// Which version applies when, and the changes that made it so.

import { link } from "../address.js";
import { get, post } from "../api.js";
import { askReason, confirm } from "../dialog.js";
import { el, table } from "../dom.js";
import { count, time, toDate } from "../format.js";

const card = (title, ...content) => el("section", { class: "card" }, el("h2", title), content);
const small = (text, onclick, label) => el("button", { onclick, "aria-label": label }, text);

/** `onOpen(toml)` puts a version in the editor; `onUndone(answer)` follows an undo. */
export async function historyCards(current, { onOpen, onUndone }) {
  const timeline = await get("methods/timeline", { instrument: current.run.instrument });
  const open = async (version) => onOpen((await get(`methods/versions/${version}`)).toml);
  return [versions(timeline, current, open), changes(timeline, current.run, onUndone)];
}

function versions({ periods, own }, current, open) {
  const started = toDate(current.run.started);
  const holds = ({ since, until }) =>
    !current.own && (!since || toDate(since) <= started) && (!until || started < toDate(until));
  const name = ({ version }) => (version ? `version ${version}` : "as acquired");
  const shown = periods.filter((period) => period.version || period.runs);
  const piece = (period) =>
    el("span", { class: holds(period) && "here", style: { flexGrow: period.runs } }, name(period));
  const rows = [
    ...shown.toReversed().map((period) => ({
      ...period,
      when: period.since ? `from ${time(period.since)}` : "from the beginning",
      here: holds(period),
    })),
    ...own.map((each) => ({
      ...each,
      when: el("a", { href: link("method", { run: each.run }) }, `only run ${each.name}`),
      here: each.run === current.run.id,
    })),
  ];
  const load = ({ version }) =>
    version && small("Load", () => open(version), `Load version ${version} into the editor`);
  const columns = [
    { title: "Method", cell: name },
    { title: "Applies", cell: (row) => row.when },
    { title: "Period has", num: true, cell: (row) => row.runs != null && count(row.runs, "run") },
    { title: "", num: true, cell: load },
  ];
  return card(
    `Versions for ${current.run.instrument}`,
    el("div", { class: "timeline", "aria-hidden": "true" }, shown.map(piece)),
    table(columns, rows, (row) => ({ class: row.here && "selected" })),
  );
}

function changes({ changes: made, undone_by: undoneBy }, run, onUndone) {
  async function undo({ id, summary }) {
    const reason = await askReason(`Undo change ${id}`, { detail: summary, action: "Undo" });
    if (reason !== null) onUndone(await post("methods/undo", { change: id, reason, run: run.id }));
  }
  const what = (change) => [
    el("div", change.summary),
    el(
      "div",
      { class: "small muted" },
      [time(change.time), change.user, change.reason].filter(Boolean).join(" · "),
    ),
  ];
  const actions = (change) => [
    small("Lines", () => showLines(change), `Lines of change ${change.id}`),
    " ",
    undoneBy[change.id]
      ? el("span", { class: "badge" }, `undone by ${undoneBy[change.id]}`)
      : small("Undo", () => undo(change), `Undo change ${change.id}`),
  ];
  const columns = [
    { title: "No.", cell: (change) => change.id },
    { title: "Change", cell: what },
    { title: "", num: true, cell: actions },
  ];
  const none = el("p", { class: "muted" }, "No method has been saved yet.");
  return card("History", made.length ? table(columns, made) : none);
}

async function showLines({ id, summary }) {
  const lines = await get(`methods/changes/${id}`);
  const line = ([action, text]) =>
    action === "added" ? el("ins", `+ ${text}`) : el("del", `− ${text}`);
  const fields = [el("pre", { class: "method-lines", tabindex: 0 }, lines.map(line))];
  await confirm(`Change ${id}`, { detail: summary, fields });
}
