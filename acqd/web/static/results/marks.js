// The marks of points on a canvas, which draws a year in milliseconds and needs no WebGL.

import { colour, seriesColour } from "../plotly.js";
import { isFiltered, isFlagged } from "./series.js";

const line = (pen, x, y, dx, dy) => (pen.moveTo(x - dx, y - dy), pen.lineTo(x + dx, y + dy));
const circle = (pen, x, y, r) => pen.arc(x, y, r, 0, 2 * Math.PI);
const cross = (pen, x, y, r) => (line(pen, x, y, r, r), line(pen, x, y, r, -r));
const plus = (pen, x, y, r) => (line(pen, x, y, r + 1, 0), line(pen, x, y, 0, r + 1));
const square = (pen, x, y, r) => pen.rect(x - r, y - r, 2 * r, 2 * r);

/** States that replace the dot. A point may be in several. */
export const STATES = [
  { sign: "×", name: "flagged", holds: isFlagged, shape: cross },
  { sign: "+", name: "filtered", holds: isFiltered, shape: plus },
  { sign: "○", name: "provisional", holds: (kind) => kind.provisional, shape: circle },
  { sign: "□", name: "stale", holds: (kind) => kind.stale, shape: square },
];

/** `placed` are {x, y, point}. Dots shrink as they crowd. */
export function drawMarks(pen, placed) {
  const radius = placed.length > 8000 ? 1.3 : placed.length > 800 ? 2 : 3;
  const byKind = new Map();
  for (const each of placed) {
    if (!byKind.has(each.point.kind)) byKind.set(each.point.kind, []);
    byKind.get(each.point.kind).push(each);
  }
  const states = (kind) => STATES.filter((state) => state.holds(kind));
  pen.lineWidth = 1.5;
  for (const kind of [...byKind.keys()].sort((a, b) => states(a).length - states(b).length)) {
    pen.fillStyle = pen.strokeStyle = seriesColour(kind.rank);
    const shapes = states(kind).map((state) => state.shape);
    for (const { x, y } of byKind.get(kind)) {
      pen.beginPath();
      if (shapes.length) {
        for (const shape of shapes) shape(pen, x, y, radius + 1);
        pen.stroke();
      } else {
        circle(pen, x, y, radius);
        pen.fill();
      }
    }
  }
}

export function drawRings(pen, placed, name, radius) {
  pen.strokeStyle = colour(name);
  pen.lineWidth = 1.5;
  for (const { x, y } of placed) {
    pen.beginPath();
    circle(pen, x, y, radius);
    pen.stroke();
  }
}

export function drawBox(pen, { left, right, top, bottom }) {
  pen.fillStyle = colour("accent", 0.15);
  pen.fillRect(left, top, right - left, bottom - top);
}
