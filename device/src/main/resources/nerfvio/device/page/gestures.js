// Turns the mouse, fingers and keys on a plan into pans, zooms and picks. One finger scrolls the
// page, unless it has rested on the plan first.

/** @import { Point, Viewport } from "./viewport.js" */
/**
 * A click or tap, whose `to` is null, or a drag.
 * @typedef {{from: Point, to: Point | null, lengthPx: number}} Stroke
 */

/** A shorter drag is a click. */
const SLOP_PX = { mouse: 3, finger: 8 };
const HOLD_MS = 500;
const KEY_STEP_PX = 40;
const WHEEL_PX_PER_DOUBLING = 200;
const WHEEL_PX_PER_LINE = 30;

/** @type {Record<string, Pair>} how each key shifts the content */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Gestures {
  /** @type {((stroke: Stroke) => void) | null} null on a plan on which nothing is picked */
  onPick = null;
  /** Whether the user has chosen that every drag pans. */
  pans = false;
  /** @type {[from: Pair, to: Pair] | null} the pick that is being dragged */
  dragged = null;

  /** @type {Map<number, Pair>} */
  #pointers = new Map();
  /** @type {{pixel: Pair, event: PointerEvent, kind: "click" | "pick" | "pan" | "scroll"} | null} */
  #press = null;
  #canvas;
  #viewport;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Viewport} viewport
   * @param {() => void} redraw
   */
  constructor(canvas, viewport, redraw) {
    this.#canvas = canvas;
    this.#viewport = viewport;
    /** @type {<K extends keyof HTMLElementEventMap>(type: K, handle: (event: HTMLElementEventMap[K]) => void) => void} */
    const on = (type, handle) =>
      canvas.addEventListener(type, (event) => {
        handle.call(this, event);
        if (type !== "pointermove" || this.#press) redraw();
      });
    on("pointerdown", this.#down);
    on("pointermove", this.#move);
    on("pointerup", this.#up);
    on("pointercancel", this.#release);
    on("wheel", this.#wheel);
    on("keydown", this.#key);
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.addEventListener("touchmove", (event) => this.#keepFromScrolling(event));
  }

  /** @param {PointerEvent} event */
  #down(event) {
    this.#canvas.setPointerCapture(event.pointerId);
    const pixel = this.#pixelOf(event);
    this.#pointers.set(event.pointerId, pixel);
    const pans = this.#pointers.size > 1 || event.button !== 0 || event.shiftKey;
    this.#press = { pixel, event, kind: pans ? "pan" : "click" };
    this.dragged = null;
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const press = this.#press;
    if (!press || !this.#pointers.has(event.pointerId)) return;
    const pixel = this.#pixelOf(event);
    if (press.kind === "click") {
      const isFinger = event.pointerType !== "mouse";
      if (distancePx(press.pixel, pixel) <= SLOP_PX[isFinger ? "finger" : "mouse"]) return;
      if (this.pans) press.kind = "pan";
      else if (isFinger && !this.#isHeld(event)) press.kind = "scroll";
      else press.kind = this.onPick ? "pick" : "pan";
    }
    const before = [...this.#pointers.values()];
    this.#pointers.set(event.pointerId, pixel);
    if (press.kind === "pick") this.dragged = [press.pixel, pixel];
    if (press.kind === "pan") this.#follow(before, [...this.#pointers.values()]);
  }

  /**
   * Keeps the content under one pointer, or under two.
   * @param {Pair[]} before
   * @param {Pair[]} after
   */
  #follow(before, after) {
    const [from, to] = [before, after].map(middleOf);
    this.#viewport.pan([to[0] - from[0], to[1] - from[1]]);
    if (before.length < 2) return;
    const [was, is] = [before, after].map(([a, b]) => Math.max(1, distancePx(a, b)));
    this.#viewport.zoom(is / was, to);
  }

  /** @param {PointerEvent} event */
  #up(event) {
    const press = this.#press;
    this.#release(event);
    if (press?.kind !== "click" && press?.kind !== "pick") return;
    const pixel = this.#pixelOf(event);
    this.onPick?.({
      from: this.#viewport.pointAt(press.pixel),
      to: press.kind === "pick" ? this.#viewport.pointAt(pixel) : null,
      lengthPx: distancePx(press.pixel, pixel),
    });
  }

  /** @param {PointerEvent} event */
  #release(event) {
    this.#pointers.delete(event.pointerId);
    if (this.#pointers.size === 0) this.#press = null;
    this.dragged = null;
  }

  /** @param {TouchEvent} event */
  #keepFromScrolling(event) {
    const kind = this.#press?.kind;
    const isOwn = kind === "pan" || kind === "pick" || (kind === "click" && this.#isHeld(event));
    if (isOwn && event.cancelable) event.preventDefault();
  }

  /** @param {Event} event */
  #isHeld(event) {
    return event.timeStamp - (this.#press?.event.timeStamp ?? Infinity) >= HOLD_MS;
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    // A plan that cannot zoom out any further lets the page scroll on.
    if (event.deltaY === 0 || (event.deltaY > 0 && this.#viewport.isFitted && !event.ctrlKey))
      return;
    event.preventDefault();
    const deltaPx = event.deltaY * (event.deltaMode === 0 ? 1 : WHEEL_PX_PER_LINE);
    this.#viewport.zoom(2 ** (-deltaPx / WHEEL_PX_PER_DOUBLING), this.#pixelOf(event));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.key === "Escape" && this.#press) {
      this.#press.kind = "scroll";
      this.dragged = null;
    }
    if (!Object.hasOwn(ARROWS, event.key) || event.altKey) return;
    event.preventDefault();
    const [right, down] = ARROWS[event.key];
    this.#viewport.pan([KEY_STEP_PX * right, KEY_STEP_PX * down]);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Pair}
   */
  #pixelOf({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
}

/**
 * @param {Pair} a
 * @param {Pair} b
 */
function distancePx(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/**
 * @param {Pair[]} pixels
 * @returns {Pair}
 */
function middleOf([first, second = first]) {
  return [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2];
}
