// The form of parameters, for the whole run or for one part of the method.

import { el, field, fill, select } from "../dom.js";
import { keyOf } from "./draft.js";
import { control, hint } from "./fields.js";
import { compounds, tables } from "./places.js";

const COMMON = [
  "width_s", "threshold", "noise", "detect_by", "baseline", "tangent_percent", "fused_widths",
  "smoothing", "minimum_area", "minimum_height", "integrate_from_s", "integrate_to_s",
];

const isPlain = (property) => {
  const kind = property.anyOf?.[0] ?? property;
  return ["number", "integer", "boolean"].includes(kind.type) || Boolean(kind.enum);
};

/** The keys that can change within a run. */
export const timedKeys = (schema) =>
  Object.keys(schema.$defs.TimedEvent.properties).filter((key) => key in schema.properties);

function scopes(method, schema) {
  const timed = Object.fromEntries(timedKeys(schema).map((key) => [key, schema.properties[key]]));
  const [whole, ...others] = tables(method);
  return [
    { ...whole, name: "the whole run", properties: schema.properties },
    ...others.map((each) => ({ ...each, properties: schema.$defs.TraceSettings.properties })),
    ...compounds(method).map((each) => ({ ...each, properties: timed })),
    { path: ["unknowns"], name: "unknown peaks", properties: timed },
  ];
}

export function parametersForm(draft, schema) {
  const element = el("div", { class: "stack" });
  const more = el("details");
  let chosen = "";
  let unset = {};
  let controls = [];

  function build() {
    const all = scopes(draft.method, schema);
    const { path, properties } = all.find((each) => keyOf(each.path) === chosen) ?? all[0];
    const keys = Object.keys(properties).filter((key) => isPlain(properties[key]));
    const isSet = (key) => draft.get([...path, key]) !== undefined;
    const first = new Set([...COMMON.filter((key) => keys.includes(key)), ...keys.filter(isSet)]);
    controls = keys.map((key) => [key, control(draft, [...path, key], properties[key], key), path]);
    const nodes = new Map(controls);
    const form = (own) => el("div", { class: "form" }, own.map((key) => field(key, nodes.get(key))));
    const options = all.map((each) => [keyOf(each.path), each.name]);
    fill(more, el("summary", "All parameters"), form(keys.filter((key) => !first.has(key))));
    fill(
      element,
      el("label", "For", select(options, keyOf(path), choose)),
      form([...first]),
      el("p", { class: "small muted" }, "An empty field shows the default or derived value."),
      more,
    );
    hints(unset);
  }

  function choose(key) {
    chosen = key;
    build();
    element.querySelector("select").focus();
  }

  function hints(values) {
    unset = values;
    for (const [key, node, path] of controls) {
      const inherited = path.length ? draft.get([key]) : undefined;
      hint(node, inherited ?? unset[key] ?? schema.properties[key].default);
    }
  }

  return { element, build, hints };
}
