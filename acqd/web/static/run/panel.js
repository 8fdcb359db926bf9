// A small chart with a caption, which opens beneath the chromatogram.
import { MARGIN } from "../chromatogram/chart.js";
import { el, fill } from "../dom.js";
import { config, layout, loadPlotly } from "../plotly.js";

export function createPanel(name) {
  const [caption, plot] = [el("p", { class: "small muted" }), el("div", { class: "plot" })];
  const node = el("section", { class: `run-panel ${name}`, "aria-label": name, hidden: true }, caption, plot);
  let turn = 0;

  /** `make()` gives {words, traces?, look?}. A refusal becomes the caption; null closes it. */
  async function show(make) {
    const mine = ++turn;
    const refused = (error) => (error.status === undefined ? Promise.reject(error) : { words: error.message });
    const [Plotly, made] = await Promise.all([loadPlotly(), make?.().catch(refused)]);
    if (mine !== turn) return;
    [node.hidden, plot.hidden] = [!made, !made?.traces];
    fill(caption, made?.words);
    if (plot.hidden) return Plotly.purge(plot);
    const look = layout({ margin: { ...MARGIN, t: 6 }, showlegend: false, ...made.look });
    await Plotly.react(plot, made.traces, look, config({ doubleClick: "autosize" }));
  }

  return { node, show, destroy: () => show(null) };
}
