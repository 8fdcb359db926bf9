// Controls built from the method's JSON Schema, and the server's problems shown beside them.

import { el, select } from "../dom.js";
import { number } from "../format.js";
import { keyOf } from "./draft.js";

/** The control for the key at `path`, whose schema is `property`. Empty means not set. */
export function control(draft, path, property, label = keyOf(path)) {
  const kind = property.anyOf?.[0] ?? property;
  const choices = kind.type === "boolean" ? [true, false] : kind.enum;
  const node = choices ? choice(draft, path, choices) : entry(draft, path, kind.type);
  node.ariaLabel = label;
  node.dataset.key = keyOf(path);
  return node;
}

function choice(draft, path, choices) {
  const chosen = (text) => draft.set(path, choices.find((each) => String(each) === text));
  return select([["", "–"], ...choices.map(String)], String(draft.get(path) ?? ""), chosen);
}

function entry(draft, path, type) {
  const numeric = type !== "string";
  const oninput = ({ target }) => {
    if (target.validity.badInput) draft.set(path, "?"); // refused, where empty would mean unset
    else if (target.value === "") draft.set(path, undefined);
    else draft.set(path, numeric ? target.valueAsNumber : target.value);
  };
  const own = numeric ? { type: "number", step: type === "integer" ? 1 : "any" } : {};
  return el("input", { ...own, value: draft.get(path) ?? "", oninput });
}

/** For a key that is false unless set. */
export function tick(draft, path) {
  const onchange = ({ target }) => draft.set(path, target.checked || undefined);
  const checked = draft.get(path) === true;
  return el("input", { type: "checkbox", "aria-label": keyOf(path), checked, onchange });
}

/** Show in an empty control what holds instead. */
export function hint(node, value) {
  const text = typeof value === "number" ? Number(number(value, 3)) : (value ?? "auto");
  if (node.options) node.options[0].textContent = `(${text})`;
  else node.placeholder = text;
}

export const remover = (draft, path, name) =>
  el(
    "button",
    { class: "quiet", "aria-label": `Remove ${name}`, onclick: () => draft.set(path, undefined, true) },
    "×",
  );

/** Mark each control or row that a problem names, and say beneath it what is wrong. */
export function showProblems(root, problems) {
  for (const old of root.querySelectorAll(".problem")) old.remove();
  for (const old of root.querySelectorAll("[aria-invalid]")) old.ariaInvalid = null;
  for (const { key, message } of problems) {
    const node = root.querySelector(`[data-key="${CSS.escape(key)}"]`);
    if (!node) continue;
    node.ariaInvalid = "true";
    const row = node.closest("tr");
    const note = row ? el("tr", el("td", { colspan: row.cells.length }, message)) : el("p", message);
    note.className = "problem";
    (row ?? node.closest(".event, .field") ?? node).after(note);
  }
}
