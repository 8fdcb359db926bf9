// A dialog for finding a run.
import { get } from "../api.js";
import { el, field, fill, select, table } from "../dom.js";
import { time } from "../format.js";

const SHOWN = 100, TYPING_MS = 200;

/** Resolves to the id of the chosen run, or to null. */
export async function pickRun(root, title, instrument) {
  const wanted = { instrument, limit: SHOWN };
  const first = await get("runs", wanted);
  const list = el("div", { class: "run-list" });
  let [turn, typing] = [0, 0];

  function showList(runs) {
    const columns = [
      { title: "Run", cell: (run) => el("button", { class: "quiet", value: run.id }, run.name) },
      { title: "Started", cell: (run) => time(run.started) },
      { title: "Type", cell: (run) => run.type },
      { title: "Port", num: true, cell: (run) => run.port },
      { title: "Sample", cell: (run) => run.sample },
      { title: "", cell: (run) => run.state !== "complete" && run.state },
    ];
    const row = (run) => ({ class: "clickable", onclick: () => dialog.close(run.id) });
    const more = runs.length === SHOWN && `The newest ${SHOWN}; give a date for earlier ones.`;
    const note = el("p", { class: "muted small" }, runs.length ? more : "No run matches.");
    fill(list, runs.length > 0 && table(columns, runs, row), note);
  }

  async function search(changes) {
    const mine = ++turn;
    const { runs } = await get("runs", Object.assign(wanted, changes));
    if (mine === turn) showList(runs);
  }

  function input(type, changesOf) {
    const oninput = ({ target }) => {
      Object.assign(wanted, changesOf(target.value.trim()));
      clearTimeout(typing);
      typing = setTimeout(search, TYPING_MS);
    };
    return el("input", { type, oninput, maxlength: 200, size: 14, max: "9999-12-31" });
  }

  const instruments = [["", "all"], ...first.instruments];
  const dialog = el(
    "dialog",
    { class: "run-picker", "aria-label": title },
    el("h2", title),
    el(
      "div",
      { class: "toolbar" },
      field("Name or sample", input("search", (text) => ({ text }))),
      field("Type", input("search", (type) => ({ type }))),
      field("Instrument", select(instruments, instrument, (name) => search({ instrument: name }))),
      field("Until (UTC)", input("date", (day) => ({ until: day && `${day}T23:59:59.999999Z` }))),
      el("button", { onclick: () => dialog.close() }, "Cancel"),
    ),
    list,
  );
  showList(first.runs);
  root.append(dialog);
  dialog.showModal();
  await new Promise((closed) => (dialog.onclose = closed));
  clearTimeout(typing);
  dialog.remove();
  return dialog.returnValue || null;
}
