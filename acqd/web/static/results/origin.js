// Where a number came from: its peak, standards, tank value, method and changes.

import { link } from "../address.js";
import { el, facts } from "../dom.js";
import { number, time } from "../format.js";

const FLAGS = { F: "flagged", U: "kept", "*": "filtered", "?": "unfit" };
const known = (value, digits = 6) => (value === null ? null : number(value, digits));

export function badges(result) {
  const badge = (look, text) => el("span", { class: `badge ${look}` }, text);
  const flag = [FLAGS[result.flag], result.caution].filter(Boolean).join(": ");
  return [
    flag && badge(result.flag === "U" ? "good" : "bad", flag),
    result.provisional && badge("info", "provisional"),
    result.stale && badge("warn", "stale"),
  ].filter(Boolean);
}

function headline({ concentration, uncertainty, unit, scale, reason }) {
  if (concentration === null) return `No concentration${reason ? `: ${reason}` : ""}`;
  const spread = uncertainty === null ? null : `± ${number(uncertainty, 2)}`;
  return [number(concentration, 6), spread, unit, scale && `(${scale})`].filter(Boolean).join(" ");
}

function standard(title, each, reported) {
  const measure = reported ?? "area";
  return el(
    "li",
    `${title} `,
    el("a", { href: link("run", { id: each.run }) }, `run ${each.run}`),
    `, ${time(each.time)}, ${measure} ${number(each[measure], 6)}`,
    each.flag && `, ${FLAGS[each.flag]}`,
  );
}

function change({ id, user, summary, reason, undone_by: undoneBy, time: when }) {
  const notes = [reason && ` (${reason})`, undoneBy && `; undone by ${undoneBy}`];
  return el("li", `${id}. ${time(when)}, ${user}: ${summary}`, notes);
}

export function origin(result) {
  const { standard_tank: tank, standard_value: value, reported, changes } = result;
  return [
    el("h2", { class: "results-value" }, headline(result)),
    facts([
      ["Area", known(result.area) ?? "no peak"],
      ["Height", known(result.height)],
      ["Retention, s", known(result.retention_time_s, 5)],
      ["Code", result.points?.code],
      ["Blank", known(result.blank || null)],
      [`Normalised ${reported ?? "area"}`, known(result[`norm_${reported ?? "area"}`])],
      ["Standard tank", value === null ? null : `${tank} = ${number(value, 6)}`],
      ["Method version", result.method],
      ["Fit", result.fit],
    ]),
    el(
      "ul",
      result.standards.map((each) => standard("Standard", each, reported)),
      result.standards_passed_over.map((each) => standard("Passed over", each, reported)),
    ),
    changes.length > 0 &&
      el("details", el("summary", `Changes behind it (${changes.length})`), el("ul", changes.map(change))),
  ];
}
