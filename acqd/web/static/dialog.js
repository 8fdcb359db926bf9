// Questions that need an answer before a change is made.

import { el, field } from "./dom.js";

/** Resolves to whether the user agreed. `fields` are elements shown above the buttons. */
export function confirm(title, { detail, action = "OK", fields = [] } = {}) {
  const form = el(
    "form",
    { method: "dialog", class: "stack" },
    el("h2", title),
    detail && el("p", { class: "muted" }, detail),
    fields,
    el(
      "div",
      { class: "row" },
      el("span", { class: "spacer" }),
      el("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
      el("button", { class: "primary", value: "agreed" }, action),
    ),
  );
  const keepKeys = (event) => event.stopPropagation(); // from the shortcuts of the view behind
  const dialog = el("dialog", { "aria-label": title, onkeydown: keepKeys }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "agreed");
    });
  });
}

/** Resolves to the reason for the trail, or to null if the user cancels. */
export async function askReason(title, { detail, action = "Save", fields = [] } = {}) {
  const reason = el("input", { required: true, pattern: ".*\\S.*", maxlength: 500, autofocus: true });
  const all = [fields, field("Reason", reason)];
  return (await confirm(title, { detail, action, fields: all })) ? reason.value.trim() : null;
}
