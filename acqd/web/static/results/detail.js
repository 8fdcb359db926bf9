// The chromatogram of the current point, zoomed to its compound, and where its number came from.

import { link } from "../address.js";
import { get } from "../api.js";
import { createStored } from "../chromatogram/stored.js";
import { el, fill } from "../dom.js";
import { time } from "../format.js";
import { badges, origin } from "./origin.js";

const BESIDE = 1; // peak lengths on either side, to show its baseline and neighbours

function spanAround(peak) {
  if (!peak) return null;
  const margin = BESIDE * (peak.end_s - peak.start_s);
  return [Math.max(0, peak.start_s - margin), peak.end_s + margin];
}

export function createDetail(step) {
  const [title, chart] = [el("div", { class: "row" }), el("div", { class: "chart" })];
  const facts = el("section", { class: "card stack results-origin", "aria-label": "Origin" });
  const stepper = (text, key, by) => el("button", { title: key, onclick: () => step(by) }, text);
  const open = el("a", { class: "button" }, "Open run");
  const header = el(
    "header",
    title,
    el("span", { class: "spacer" }),
    el("span", { class: "segments" }, stepper("Previous", "←", -1), stepper("Next", "→", 1)),
    el("button", { onclick: async () => (await stored).zoom(null) }, "Whole run"),
    open,
  );
  const card = el("section", { class: "card" }, header, chart);
  const body = el("div", { class: "split results-detail", hidden: true }, card, facts);
  const advice = "← and → step through them. Drag to zoom, and Shift-drag to select for flagging.";
  const hint = el("p", { class: "muted" }, `Click a point for its chromatogram; ${advice}`);
  let stored;
  let turn = 0;

  async function show(run, compound) {
    const mine = ++turn;
    body.hidden = !run;
    hint.hidden = !body.hidden;
    if (!run) return;
    stored ??= createStored(chart);
    let result;
    try {
      result = await get(`results/origin/${run}`, { compound });
      if (mine !== turn) return;
      await (await stored).show(run, { compound, span: spanAround(result.points) });
    } catch (error) {
      if (mine === turn) [body.hidden, hint.hidden] = [true, false]; // not another point's trace
      throw error;
    }
    if (mine !== turn) return;
    const labels = [result.type, result.port !== null && `port ${result.port}`, result.tank];
    const about = [time(result.time), ...labels.filter(Boolean)].join(" · ");
    fill(title, el("h2", `Run ${run}`), el("span", { class: "muted" }, about), badges(result));
    fill(facts, origin(result));
    open.href = link("run", { id: run });
  }

  function destroy() {
    turn += 1;
    stored?.then((each) => each.destroy());
  }

  return { node: el("div", hint, body), show, destroy };
}
