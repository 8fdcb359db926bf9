// Marks and bands over a chart that pointer and arrow keys can move.
import { el } from "../dom.js";

const KEY_STEP_PX = 2, KEY_REST_MS = 400, LANE_PX = 20;

/**
 * A shape is {id, start_s, end_s?, label?, title?, colour?, draggable?, lane?}: a band, or without
 * `end_s` a mark. Its tag stands in row `lane` from the top, or from the bottom if that is negative.
 * `frame()` gives the plot area and its span; `onMove(shape, {start_s, end_s})` hears of each drop.
 */
export function createHandles(parent, frame, onMove) {
  const layer = el("div", { class: "chromatogram-shapes" });
  parent.append(layer);
  let drawn = [];
  let dragging = false, postponed = null; // new shapes would take the grip from under the pointer

  function place({ node, at }) {
    const { width, span } = frame();
    const px = (time) => ((time - span[0]) / (span[1] - span[0])) * width;
    node.style.left = `${px(at.start_s)}px`;
    node.style.width = `${px(at.end_s ?? at.start_s) - px(at.start_s)}px`;
  }

  function shift(item, from, keys, pixels) {
    const { width, span } = frame();
    const at = { ...from };
    for (const key of keys) at[key] += (pixels / width) * (span[1] - span[0]);
    if (at.end_s == null || at.end_s > at.start_s) item.at = at;
    place(item);
  }

  function movable(grip, item, keys, name) {
    const drop = () => onMove?.(item.shape, item.at);
    let resting;
    Object.assign(grip, { tabIndex: 0, role: "button", ariaLabel: `Move ${name}` });
    grip.classList.add("movable");
    grip.dataset.grip = `${item.shape.id}:${keys.length > 1 ? "both" : keys[0]}`;
    grip.onpointerdown = (down) => {
      if (down.button) return;
      const from = item.at;
      grip.setPointerCapture(down.pointerId);
      dragging = true;
      grip.onpointermove = (move) => shift(item, from, keys, move.clientX - down.clientX);
      grip.onpointerup = grip.onpointercancel = (up) => {
        grip.onpointermove = grip.onpointerup = grip.onpointercancel = null;
        dragging = false;
        if (up.type === "pointercancel") shift(item, from, keys, 0);
        else if (item.at.start_s !== from.start_s || item.at.end_s !== from.end_s) return drop();
        if (postponed) set(postponed);
      };
    };
    grip.onkeydown = (event) => {
      const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!way) return;
      event.preventDefault();
      event.stopPropagation();
      shift(item, item.at, keys, way * KEY_STEP_PX * (event.shiftKey ? 10 : 1));
      clearTimeout(resting);
      resting = setTimeout(drop, KEY_REST_MS);
    };
  }

  function build(shape) {
    const band = shape.end_s != null;
    const keys = band ? ["start_s", "end_s"] : ["start_s"];
    const name = shape.title ?? shape.label ?? String(shape.id);
    const node = el("div", { class: `shape ${band ? "band" : "mark"}`, title: name });
    const item = { node, shape, at: Object.fromEntries(keys.map((key) => [key, shape[key]])) };
    node.dataset.shape = shape.id;
    if (shape.colour) node.style.setProperty("--shape", shape.colour);
    for (const key of keys) {
      const edge = node.appendChild(el("div", { class: `edge ${key}` }));
      const part = band ? `the ${key.slice(0, -2)} of ` : "";
      if (shape.draggable) movable(edge, item, [key], part + name);
    }
    if (shape.label) {
      const [tag, lane] = [node.appendChild(el("div", { class: "tag" }, shape.label)), shape.lane ?? 0];
      tag.style[lane < 0 ? "bottom" : "top"] = `${(lane < 0 ? -lane - 1 : lane) * LANE_PX}px`;
      if (shape.draggable) movable(tag, item, keys, name);
    }
    return item;
  }

  function layOut() {
    const area = frame();
    if (!area) return;
    for (const side of ["left", "top", "width", "height"]) layer.style[side] = `${area[side]}px`;
    drawn.forEach(place);
  }

  function set(shapes) {
    postponed = dragging ? shapes : null;
    if (dragging) return;
    const focused = layer.contains(document.activeElement) && document.activeElement.dataset.grip;
    drawn = shapes.map(build);
    layer.replaceChildren(...drawn.map((item) => item.node));
    layOut();
    const grips = [...layer.querySelectorAll(".movable")];
    grips.find((grip) => grip.dataset.grip === focused)?.focus({ preventScroll: true });
  }

  return { set, layOut };
}
