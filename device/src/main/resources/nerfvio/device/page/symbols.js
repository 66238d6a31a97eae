// What a plan draws over its ground. Places are in the canvas's pixels.

import { colour } from "./dom.js";
import { ellipseOf } from "./geometry.js";

/** @import { Viewport } from "./viewport.js" */

const MIN_GRID_PX = 40;
const LABEL_GAP_PX = 10;

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} origin
 */
export function drawAxes(pen, [x, y]) {
  pen.strokeStyle = pen.fillStyle = colour("orange");
  pen.lineWidth = 1.5;
  pen.stroke(new Path2D(`M${x + 26},${y}H${x}v-26`));
  pen.fillText("x", x + 29, y + 4);
  pen.fillText("y", x - 3, y - 31);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair[]} points
 * @param {string} stroke
 */
export function drawLine(pen, points, stroke) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.strokeStyle = stroke;
  pen.lineWidth = 2;
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} centre
 * @param {Pose} pose
 * @param {number} pxPerM
 */
export function drawUncertainty(pen, [x, y], pose, pxPerM) {
  const { longM, shortM, angleRad } = ellipseOf(pose);
  pen.beginPath();
  pen.ellipse(x, y, longM * pxPerM, shortM * pxPerM, -angleRad, 0, 2 * Math.PI);
  pen.strokeStyle = pen.fillStyle = colour("state");
  pen.lineWidth = 1;
  pen.stroke();
  pen.globalAlpha = 0.2;
  pen.fill();
  pen.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} centre
 * @param {number} headingRad
 * @param {string} fill
 * @param {string} outline
 */
export function drawArrow(pen, centre, headingRad, fill, outline) {
  const arrow = new Path2D("M15,0L-9,9L-4,0L-9,-9z");
  pen.save();
  pen.translate(...centre);
  pen.rotate(-headingRad);
  pen.fillStyle = fill;
  pen.strokeStyle = outline;
  pen.lineWidth = 3;
  pen.stroke(arrow);
  pen.fill(arrow);
  pen.restore();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} centre
 * @param {string} label
 * @param {string} fill
 */
export function drawPin(pen, [x, y], label, fill) {
  const widePx = Math.max(18, pen.measureText(label).width + 10);
  pen.beginPath();
  pen.roundRect(x - widePx / 2, y - 9, widePx, 18, 9);
  pen.fillStyle = fill;
  pen.fill();
  pen.fillStyle = colour("card");
  pen.fillText(label, x - pen.measureText(label).width / 2, y + 4);
}

/**
 * Draws lines at round coordinates, with as many of their values as fit along the edges.
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} viewport
 */
export function drawGrid(pen, viewport) {
  const { clientWidth: widePx, clientHeight: highPx } = pen.canvas;
  const leastM = MIN_GRID_PX / viewport.view.pxPerM;
  const exponent = Math.floor(Math.log10(leastM));
  const stepM = Math.min(
    ...[1, 2, 5, 10].map((n) => n * 10 ** exponent).filter((m) => m >= leastM),
  );
  const low = viewport.pointAt([0, highPx]);
  const high = viewport.pointAt([widePx, 0]);
  const labelOf = (/** @type {number} */ m) => `${Number(m.toFixed(Math.max(0, -exponent)))} m`;
  const lines = new Path2D();
  pen.fillStyle = colour("soft");
  pen.strokeStyle = colour("page");
  pen.lineWidth = 3;
  let freeFromPx = 0;
  for (const x of multiples(stepM, low.x, high.x)) {
    const [px] = viewport.pixelOf({ x, y: 0 });
    lines.addPath(new Path2D(`M${px},0V${highPx}`));
    const endPx = px + 3 + pen.measureText(labelOf(x)).width;
    if (px < freeFromPx || endPx > widePx) continue;
    drawOutlined(pen, labelOf(x), [px + 3, highPx - 4]);
    freeFromPx = endPx + LABEL_GAP_PX;
  }
  for (const y of multiples(stepM, low.y, high.y)) {
    const [, px] = viewport.pixelOf({ x: 0, y });
    lines.addPath(new Path2D(`M0,${px}H${widePx}`));
    if (px > 16 && px < highPx - 16) drawOutlined(pen, labelOf(y), [3, px - 3]);
  }
  pen.strokeStyle = colour("soft");
  pen.lineWidth = 1;
  pen.globalAlpha = 0.2;
  pen.stroke(lines);
  pen.globalAlpha = 1;
}

/**
 * The outline keeps a minus sign from vanishing in a wall.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {Pair} pixel
 */
function drawOutlined(pen, text, pixel) {
  pen.strokeText(text, ...pixel);
  pen.fillText(text, ...pixel);
}

/**
 * @param {number} step
 * @param {number} from
 * @param {number} to
 */
function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}
