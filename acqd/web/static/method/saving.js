// Asking how far a method is to reach, and why, and saving it.

import { post } from "../api.js";
import { askReason } from "../dialog.js";
import { el, field } from "../dom.js";
import { toDate } from "../format.js";

/** Resolves to the server's answer, or to null if the user cancels. */
export async function save(draft, dated, onSending) {
  const { run, own } = draft.current;
  const value = toDate(run.started).toISOString().slice(0, 19);
  const since = el("input", { type: "datetime-local", step: 1, required: true, value });
  const reach =
    `It applies to ${run.instrument} until the next dated method, also to runs yet to come. ` +
    (own ? "This run keeps its own method until that change is undone." : "");
  const reason = await (dated
    ? askReason("Save from a date on", { detail: reach, fields: [field("From (UTC)", since)] })
    : askReason(`Save for run ${run.name} only`, {
        detail: "The run keeps this method when others are saved later.",
      }));
  if (reason === null) return null;
  onSending();
  const from = dated ? toDate(since.value).toISOString() : null;
  return post("methods", { ...draft.body, based_on: draft.basedOn, since: from, reason });
}
