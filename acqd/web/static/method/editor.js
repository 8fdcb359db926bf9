// The card in which the method is edited: forms for its parts, and the whole as TOML.

import { update } from "../address.js";
import { el, fill } from "../dom.js";
import { showProblems } from "./fields.js";
import { compoundsEditor, eventsEditor, movesEditor } from "./lists.js";
import { parametersForm } from "./parameters.js";

const TABS = ["Parameters", "Compounds", "Events", "Moves", "TOML"];

/** `context` has trace() and here(), for what is shown in the chart. */
export function editor(draft, schema, firstTab, context) {
  const parameters = parametersForm(draft, schema);
  const toml = el("textarea", {
    "aria-label": "The method as TOML",
    spellcheck: "false",
    value: draft.text ?? draft.current.toml,
    oninput: () => draft.type(toml.value),
  });
  const panel = el("fieldset", { class: "stack panel" });
  const said = el("div", { class: "notice bad", role: "alert", hidden: true });
  const buttons = TABS.map((name) => el("button", { onclick: () => choose(name) }, name));
  const contents = {
    Parameters: () => (parameters.build(), parameters.element),
    Compounds: () => compoundsEditor(draft, schema, context.trace(), context.here),
    Events: () => eventsEditor(draft, schema, context.here),
    Moves: () => movesEditor(draft, schema),
    TOML: () => toml,
  };
  let tab = TABS.includes(firstTab) ? firstTab : TABS[0];
  let problems = [];

  function choose(name) {
    tab = name;
    update({ tab });
    build();
  }

  function build() {
    for (const button of buttons) button.ariaPressed = String(button.textContent === tab);
    fill(panel, contents[tab]());
    mark();
  }

  /** While one form of the method is not valid, the other is behind, and so cannot be edited. */
  function mark() {
    const typed = draft.text !== null;
    panel.disabled = tab === "TOML" ? !typed && problems.length > 0 : typed;
    showProblems(panel, problems);
    const shown = [...panel.querySelectorAll(".problem")].map((note) => note.textContent);
    const others = problems.filter(({ message }) => !shown.includes(message));
    said.hidden = !others.length;
    fill(said, others.map(({ message }) => el("p", message)));
  }

  /** `typed`: the preview is of what was typed as TOML, which stays as it is. */
  function show(preview, typed) {
    problems = preview.problems;
    if (!problems.length) {
      if (!typed) toml.value = preview.toml;
      else if (tab !== "TOML") build();
      parameters.hints(preview.unset);
    }
    mark();
  }

  function open(text) {
    toml.value = text;
    draft.type(text);
  }

  const tabs = el("div", { class: "segments", role: "group", "aria-label": "Part" }, buttons);
  const element = el("section", { class: "card stack editor" }, tabs, said, panel);
  return { element, build, show, open };
}
