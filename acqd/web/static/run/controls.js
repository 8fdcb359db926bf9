// The heading and the toolbar. `act` holds what they do; `state` is the address's parameters.
import { link } from "../address.js";
import { el, fill, select } from "../dom.js";
import { fixed, time } from "../format.js";

const SLOPES = [["", "off"], ["slope", "slope"], ["thresholds", "slope, magnified"], ["curvature", "curvature"]];
const DRAGS = [["", "zoom"], ["pan", "pan"]];
const SCAN_DRAGS = [["combine", "combine scans"], ["background", "subtract background"]];

export const listed = (text) => (text ? String(text).split(",") : []);
const button = (text, onclick, more) => el("button", { onclick, "data-key": text, ...more }, text);
const labelled = (name, control) => {
  Object.assign(control, { ariaLabel: name }).dataset.key = name;
  return el("label", el("span", { class: "muted" }, name), control);
};

/** Like fill, but the control that had the focus gets it back. */
function refill(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  fill(node, children);
  [...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus();
}

export function showHeading(node, { run, channel }, state, act) {
  const step = (way, text, key) => button(text, () => act.step(way), {
    "aria-label": `${way === "next" ? "Next" : "Previous"} run`,
    title: `${key}; with Shift, of the same type`,
    disabled: !run.neighbours[state.same && run.type ? `${way}_of_type` : way],
  });
  const onchange = ({ target }) => act.change({ same: target.checked && 1 });
  const same = el("input", { type: "checkbox", checked: Boolean(state.same), onchange, "data-key": "same" });
  const about = [
    run.instrument, time(run.started), run.type, run.port != null && `port ${run.port}`, run.tank, run.sample,
  ];
  const warnings = [
    run.state !== "complete" && run.state,
    run.flush && "flush",
    channel?.time_estimated && "times estimated",
  ];
  const gaps = (channel?.gaps ?? []).map(
    (gap) => `Points lost from ${fixed(gap.start_s)} to ${fixed(gap.end_s)} s: ${gap.reason}`,
  );
  const [[from, to], [ion]] = [listed(state.span), listed(state.ions)];
  const compound = channel?.peaks.find((peak) => peak.name && peak.name === state.peak)?.name;
  const here = { run: run.id, channel: channel?.name, ion, compound, from, to };
  const faults = [...Object.values(run.faults), ...gaps];
  refill(
    node,
    el("span", { class: "segments" }, step("previous", "‹", "Left arrow"), step("next", "›", "Right arrow")),
    el("h1", run.name),
    el("span", { class: "muted about" }, about.filter(Boolean).join(" · ")),
    warnings.filter(Boolean).map((text) => el("span", { class: "badge warn" }, text)),
    el("span", { class: "spacer" }),
    run.type && el("label", same, `Only ${run.type}`),
    button("Find a run", act.find),
    el("a", { class: "button", href: link("method", here) }, "Edit method"),
    faults.length > 0 && el("div", { class: "notice warn faults" }, faults.map((text) => el("p", text))),
  );
}

function ionInput(state, act) {
  const onchange = ({ target }) => {
    const ions = target.value.split(/[\s,]+/).filter(Boolean);
    if (target.reportValidity()) act.change({ ions: ions.join(",") });
  };
  return el("input", {
    value: state.ions ?? "", placeholder: "TIC", size: 10, onchange,
    pattern: "[ ,]*([1-9]\\d{0,5}(\\.\\d+)?([ ,]+|$)){0,6}", title: "Up to six m/z, such as 85, 87",
  });
}

export function showTools(node, { run, channel }, state, act, nameOf) {
  const choice = (name, key, options) =>
    labelled(name, select(options, state[key] ?? "", (value) => act.change({ [key]: value })));
  const names = run.channels.map((each) => each.name);
  const toChannel = (name) => act.change({ channel: name, peak: null });
  const over = listed(state.over);
  const chip = (id) => button(`${nameOf(id)} ×`, () => act.change({ over: over.filter((o) => o !== id).join() }), {
    class: "badge info", "aria-label": `Remove ${nameOf(id)}`,
  });
  refill(
    node,
    names.length > 1 && labelled("Channel", select(names, channel.name, toChannel)),
    channel?.scans && labelled("Ions", ionInput(state, act)),
    el(
      "span",
      { class: "segments" },
      button("Whole run", () => act.zoom(null), { title: "Escape, or a double click" }),
      button("Baseline", () => act.change({ feet: !state.feet && 1 }), {
        "aria-pressed": Boolean(state.feet), title: "Magnify the feet of the peaks",
      }),
    ),
    choice("Drag to", "drag", channel?.scans ? [...DRAGS, ...SCAN_DRAGS] : DRAGS),
    channel?.scans && state.background && button("Clear background", () => act.change({ background: null })),
    choice("Derivative", "slope", SLOPES),
    button("Noise monitor", () => act.change({ monitor: !state.monitor && 1 }), {
      "aria-pressed": Boolean(state.monitor),
    }),
    button("Overlay a run", act.overlay),
    over.map(chip),
  );
}
