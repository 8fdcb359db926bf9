// The Method view: edit a run's method, see what it gives, and save it.

import { current as address, go, link, update } from "../address.js";
import { get, post } from "../api.js";
import { confirm } from "../dialog.js";
import { el, empty, fill, stylesheet } from "../dom.js";
import { time } from "../format.js";
import { notify, showError } from "../notices.js";
import { Draft } from "./draft.js";
import { editor } from "./editor.js";
import { historyCards } from "./history.js";
import { moves, withMovesOf } from "./places.js";
import { reprocessControl } from "./reprocess.js";
import { save } from "./saving.js";
import { Trial } from "./trial.js";

const TYPING_MS = 200; // a pause this long ends a number

export async function show(root, params) {
  const [current, schema] = await Promise.all([
    get("methods/current", { run: params.run }),
    get("methods/schema"),
    stylesheet(new URL("view.css", import.meta.url)),
  ]);
  if (!root.isConnected) return;
  if (!current) {
    const advice = "A method is worked out on a finished run. Acquire or import one first.";
    return void fill(root, el("div", { class: "card" }, empty("No runs yet", advice)));
  }
  update({ run: current.run.id });
  const view = new MethodView(root, current, schema, params);
  await view.start();
  return () => view.leave();
}

class MethodView {
  valid = false; // whether the draft, as it is now, has been integrated without a problem
  sending = false;

  constructor(root, current, schema, params) {
    this.root = root;
    this.draft = new Draft(current, (rebuild) => this.changed(rebuild));
    this.trial = new Trial(this.draft, params, () => this.changed(true));
    const context = { trace: () => this.trial.trace, here: () => this.trial.here() };
    this.editor = editor(this.draft, schema, params.tab, context);
    this.reprocess = reprocessControl({ onDone: () => this.changed(false) });
    const button = (text, onclick, kind) => el("button", { class: kind, onclick }, text);
    this.forRun = button("Save for this run", () => this.save(false), "primary");
    this.fromDate = button("Save from this date on", () => this.save(true));
    this.discard = button("Discard", () => this.askDiscard());
    this.standing = el("span", { class: "badge", role: "status" });
    this.notes = el("div", { class: "stack notes" });
    this.history = el("div", { class: "columns" });
    root.classList.add("method");
    fill(
      root,
      el("div", { class: "toolbar" }, heading(current), this.reprocess.element),
      this.notes,
      el("div", { class: "split" }, this.trial.element, this.side()),
      this.history,
    );
  }

  side() {
    const state = [this.standing, el("span", { class: "spacer" }), this.discard];
    const rows = [state, [this.forRun, this.fromDate]].map((row) => el("div", { class: "row" }, row));
    return el("div", { class: "stack" }, el("div", { class: "card stack" }, rows), this.editor.element);
  }

  async start() {
    this.editor.build();
    this.drawStanding();
    this.drawNotes();
    this.charted = this.trial.start();
    await Promise.all([this.charted, this.drawHistory()]);
    await this.preview();
  }

  changed(rebuild) {
    this.valid = false;
    this.asking?.abort();
    if (rebuild) this.editor.build();
    this.drawStanding();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.preview(), rebuild ? 0 : TYPING_MS);
  }

  async preview() {
    const { draft, trial } = this;
    const { signal } = (this.asking = new AbortController());
    const typed = draft.text !== null;
    const body = { ...draft.body, channel: trial.channel.name };
    const preview = await post("methods/preview", body, { signal }).catch((error) => ({
      problems: [{ key: "", message: error.message }],
    }));
    await this.charted; // on a slow link, editing can begin before the chart is there
    if (signal.aborted || !this.root.isConnected) return;
    this.valid = !preview.problems.length;
    if (this.valid && typed) draft.adopt(preview.method);
    this.editor.show(preview, typed);
    this.drawStanding();
    await trial.show(preview);
  }

  drawStanding() {
    const { dirty, method, current } = this.draft;
    const version = current.version ? `Version ${current.version}` : "No method: tuned";
    const saved = version + (current.own ? ", for this run only" : "");
    const hasMoves = moves(method).length > 0;
    this.standing.textContent = this.sending ? "Saving" : dirty ? "Unsaved changes" : saved;
    this.standing.classList.toggle("warn", dirty);
    this.discard.disabled = !dirty || this.sending;
    this.forRun.disabled = !dirty || !this.valid || this.sending;
    this.fromDate.disabled = !(dirty || current.own) || !this.valid || this.sending || hasMoves;
    this.fromDate.title = hasMoves ? "Moved bounds can be saved for one run only." : "";
  }

  drawNotes(warnings = []) {
    const { draft } = this;
    const note = (kind, ...content) => el("div", { class: `notice row ${kind}` }, content);
    const behind =
      draft.basedOn !== draft.current.version &&
      "This run's method has changed since you began. Copy what you need, then discard.";
    const other = ({ id, name, method, forget }) =>
      note(
        "info",
        el("a", { href: link("method", { run: id }) }, `Run ${name} has unsaved changes.`),
        el("button", { onclick: () => this.replace(() => this.adopt(method)) }, "Try them here"),
        el("button", { onclick: () => (forget(), this.drawNotes()) }, "Discard them"),
      );
    const warned = [behind, ...warnings].filter(Boolean).map((text) => note("warn", text));
    fill(this.notes, warned, draft.others().map(other));
  }

  async drawHistory() {
    const onOpen = (toml) => this.replace(() => this.editor.open(toml));
    const onUndone = (answer) => this.reload(answer);
    fill(this.history, await historyCards(this.draft.current, { onOpen, onUndone }));
  }

  adopt(method) {
    this.draft.adopt(withMovesOf(this.draft.current.method, method));
    this.changed(true);
  }

  /** Do what overwrites the draft, after asking if there is something to lose. */
  async replace(overwrite) {
    if (this.draft.dirty && !(await confirm("Discard your changes?", { action: "Discard" }))) return;
    this.draft.forget();
    overwrite();
    this.drawNotes();
  }

  askDiscard() {
    return this.replace(() => {
      this.draft.adopt(this.draft.current.method);
      this.changed(true);
    });
  }

  async save(dated) {
    try {
      const answer = await save(this.draft, dated, () => {
        this.sending = true;
        this.drawStanding();
      });
      if (answer) await this.reload(answer, true);
    } catch (error) {
      showError(error);
      await this.reload({ warnings: [] }); // the refusal may be of a method that has changed
    } finally {
      this.sending = false;
      this.drawStanding();
    }
  }

  /** After a change to the records. Unsaved changes stay, unless they were just `saved`. */
  async reload({ change, warnings }, saved = false) {
    const { draft } = this;
    const fresh = saved || !draft.dirty;
    if (saved) draft.forget();
    if (change) notify(`Change ${change.id}: ${change.summary}.`);
    else if (saved) notify("Nothing changed: it was so already.", "info");
    draft.current = await get("methods/current", { run: draft.current.run.id });
    if (fresh) draft.adopt(draft.current.method);
    if (!this.root.isConnected) return;
    this.drawNotes(warnings);
    this.changed(true);
    await Promise.all([this.drawHistory(), this.reprocess.refresh()]);
  }

  leave() {
    const { dirty, current } = this.draft;
    clearTimeout(this.timer);
    this.asking?.abort();
    this.reprocess.stop();
    this.trial.stored.destroy();
    if (!dirty || this.sending || address().view === "method") return;
    const words = `Your changes to the method of run ${current.run.name} are kept, but not saved.`;
    setTimeout(() => notify(words, "warn")); // after the frame has cleared its notices
  }
}

function heading({ run, previous, next }) {
  const step = (id, sign, label) => {
    const onclick = () => go("method", { ...address().params, run: id });
    return el("button", { disabled: !id, "aria-label": label, title: label, onclick }, sign);
  };
  return [
    el("div", { class: "segments" }, step(previous, "‹", "Previous run"), step(next, "›", "Next run")),
    el("h1", el("a", { href: link("run", { id: run.id }) }, run.name)),
    el("span", { class: "muted" }, `${run.instrument} · ${time(run.started)}`),
    el("span", { class: "spacer" }),
  ];
}
