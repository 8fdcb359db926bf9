// Clicks and drags on the plot, by mouse or finger, in pixels of the element.

const CLICK_PX = 6; // a hand moves this much while it clicks

/** `drag` and `drop` get the box and whether Shift was held; `drag` gets null when it is over. */
export function listen(element, { hover, click, drag, drop }) {
  let start = null;
  const place = (event) => {
    const { left, top } = element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };
  const moved = (end) => Math.hypot(end.x - start.x, end.y - start.y) > CLICK_PX;
  const box = (end) => ({
    left: Math.min(start.x, end.x),
    right: Math.max(start.x, end.x),
    top: Math.min(start.y, end.y),
    bottom: Math.max(start.y, end.y),
  });
  const finish = () => {
    start = null;
    drag(null);
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    start = { ...place(event), shift: event.shiftKey };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const end = place(event);
    if (!start) hover(end);
    else if (moved(end)) drag(box(end), start.shift);
  });
  element.addEventListener("pointerup", (event) => {
    if (!start) return;
    const end = place(event);
    if (moved(end)) drop(box(end), start.shift);
    else click(end, start.shift);
    finish();
  });
  element.addEventListener("pointercancel", finish);
  element.addEventListener("pointerleave", () => hover(null));
}
