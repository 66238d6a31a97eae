// The part of the map that a plan shows. It fits its content until the user zooms or pans.

/** @typedef {{x: number, y: number}} Point in the map, in metres */
/** @typedef {Point & {pxPerM: number}} View its centre and its scale */

const MIN_SPAN_M = 4;
const MARGIN = 1.12;
const MAX_PX_PER_M = 2000;

export class Viewport {
  /** @type {View} */
  #fitted = { x: 0, y: 0, pxPerM: 1 };
  /** @type {View | null} */
  #chosen = null;
  #canvas;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  get view() {
    return this.#chosen ?? this.#fitted;
  }

  get isFitted() {
    return this.#chosen === null;
  }

  /** @param {number[][]} points that the fitted view must include */
  include(points) {
    const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
      rangeOf(points.map((point) => point[axis])),
    );
    const pxPerM = Math.min(
      this.#canvas.clientWidth / Math.max(MIN_SPAN_M, right - left),
      this.#canvas.clientHeight / Math.max(MIN_SPAN_M, top - bottom),
    );
    this.#fitted = { x: (left + right) / 2, y: (bottom + top) / 2, pxPerM: pxPerM / MARGIN };
  }

  fit() {
    this.#chosen = null;
  }

  /** @param {Pair} shiftPx of the content, to the right and down */
  pan([rightPx, downPx]) {
    const { x, y, pxPerM } = this.view;
    this.#chosen = { x: x - rightPx / pxPerM, y: y + downPx / pxPerM, pxPerM };
  }

  /**
   * Zooming out ends at the fitted view.
   * @param {number} factor
   * @param {Pair} pixel whose point stays where it is
   */
  zoom(factor, pixel) {
    const still = this.pointAt(pixel);
    const { x, y, pxPerM } = this.view;
    const wanted = Math.min(MAX_PX_PER_M, factor * pxPerM);
    const kept = pxPerM / wanted;
    this.#chosen =
      factor < 1 && wanted < 1.001 * this.#fitted.pxPerM
        ? null
        : { x: still.x + kept * (x - still.x), y: still.y + kept * (y - still.y), pxPerM: wanted };
  }

  /**
   * @param {Pair} pixel from the canvas's top left corner
   * @returns {Point}
   */
  pointAt([rightPx, downPx]) {
    const { x, y, pxPerM } = this.view;
    return {
      x: x + (rightPx - this.#canvas.clientWidth / 2) / pxPerM,
      y: y - (downPx - this.#canvas.clientHeight / 2) / pxPerM,
    };
  }

  /**
   * @param {Point} point
   * @returns {Pair}
   */
  pixelOf(point) {
    const { x, y, pxPerM } = this.view;
    return [
      this.#canvas.clientWidth / 2 + (point.x - x) * pxPerM,
      this.#canvas.clientHeight / 2 - (point.y - y) * pxPerM,
    ];
  }
}

/** @param {number[]} values */
function rangeOf(values) {
  const first = values[0] ?? 0;
  return [
    values.reduce((a, b) => Math.min(a, b), first),
    values.reduce((a, b) => Math.max(a, b), first),
  ];
}
