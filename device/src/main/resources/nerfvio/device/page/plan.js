// A view from above, with x to the right and y up.

import { colour, make, onMapChange, penOf } from "./dom.js";
import { placeOf } from "./geometry.js";
import { Gestures } from "./gestures.js";
import { drawArrow, drawAxes, drawGrid, drawLine, drawPin, drawUncertainty } from "./symbols.js";
import { Viewport } from "./viewport.js";

/** @import { Place } from "./geometry.js" */
/** @import { Stroke } from "./gestures.js" */
/** @import { Ground } from "./ground.js" */
/** @typedef {{at: number[], label: string, colour: string}} Pin its colour is a name in page.css */
/**
 * @typedef {object} Content
 * @property {Ground | null} ground
 * @property {number[][]} trail
 * @property {Pose | null} pose
 * @property {boolean} mounted
 * @property {Pin[]} [pins]
 */

export class Plan {
  /** @type {Place | null} */
  #mark = null;
  /** @type {Content} */
  #content = { ground: null, trail: [], pose: null, mounted: false };
  #canvas;
  #viewport;
  #gestures;
  #tools = make("div", { class: "tools" });
  #fit;
  #pan;

  /**
   * @param {HTMLElement} holder
   * @param {string} label
   */
  constructor(holder, label) {
    this.#canvas = make("canvas", {
      role: "img",
      tabindex: "0",
      "aria-label": `${label}. The arrow keys move it.`,
    });
    this.#viewport = new Viewport(this.#canvas);
    this.#gestures = new Gestures(this.#canvas, this.#viewport, () => this.#draw());
    this.addTool("+", "Zoom in", () => this.#zoom(2));
    this.addTool("−", "Zoom out", () => this.#zoom(0.5));
    this.#fit = this.addTool("Fit", "Fit the whole plan", () => this.#viewport.fit());
    this.#pan = this.addTool("Pan", "Pan by dragging", () => {
      this.#gestures.pans = !this.#gestures.pans;
    });
    holder.append(this.#canvas, this.#tools);
    onMapChange(() => this.#viewport.fit());
  }

  /** @param {Content} content */
  show(content) {
    this.#content = content;
    this.#draw();
  }

  /** @param {Place | null} place */
  mark(place) {
    this.#mark = place;
    this.#draw();
  }

  /**
   * Takes clicks and drags for picks. Without this, a drag pans.
   * @param {(stroke: Stroke) => void} pick
   */
  onPick(pick) {
    this.#gestures.onPick = pick;
    this.#canvas.classList.add("picks");
  }

  /**
   * Adds a button on top of the plan.
   * @param {string} sign
   * @param {string} label
   * @param {() => void} action
   */
  addTool(sign, label, action) {
    const names = { "aria-label": label, title: label };
    const button = make("button", { type: "button", class: "quiet", ...names }, sign);
    button.onclick = () => {
      action();
      this.#draw();
      if (button.hidden) this.#canvas.focus();
    };
    this.#tools.append(button);
    return button;
  }

  /**
   * Zooms about the mark or else the box, if that is in view, so that it stays in view.
   * @param {number} factor
   */
  #zoom(factor) {
    const { clientWidth: widePx, clientHeight: highPx } = this.#canvas;
    const { pose } = this.#content;
    const inView = [this.#mark, pose && placeOf(pose, false)]
      .flatMap((place) => (place ? [this.#viewport.pixelOf(place)] : []))
      .find(([x, y]) => x > 0 && x < widePx && y > 0 && y < highPx);
    this.#viewport.zoom(factor, inView ?? [widePx / 2, highPx / 2]);
  }

  #draw() {
    const canvas = this.#canvas;
    if (canvas.clientWidth === 0) return;
    const { ground, trail, pose } = this.#content;
    this.#viewport.include([
      ...(ground?.corners ?? []),
      ...trail,
      ...(pose ? [pose.position] : []),
    ]);
    this.#showTools();
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = penOf(canvas);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.lineJoin = "round";
    const { x, y, pxPerM } = this.#viewport.view;
    pen.save();
    pen.translate(canvas.clientWidth / 2, canvas.clientHeight / 2);
    pen.scale(pxPerM, -pxPerM);
    pen.translate(-x, -y);
    ground?.draw(pen);
    pen.restore();
    this.#drawSymbols(pen);
  }

  #showTools() {
    const { isFitted } = this.#viewport;
    this.#gestures.pans &&= !isFitted;
    this.#fit.hidden = this.#pan.hidden = isFitted;
    this.#pan.ariaPressed = String(this.#gestures.pans);
    this.#canvas.classList.toggle("pans", this.#gestures.pans);
  }

  /** @param {CanvasRenderingContext2D} pen */
  #drawSymbols(pen) {
    const { trail, pose, mounted, pins = [] } = this.#content;
    const viewport = this.#viewport;
    const pixelOf = (/** @type {number[]} */ [x, y]) => viewport.pixelOf({ x, y });
    drawGrid(pen, viewport);
    drawAxes(pen, pixelOf([0, 0]));
    drawLine(pen, trail.map(pixelOf), colour("blue"));
    for (const pin of pins) drawPin(pen, pixelOf(pin.at), pin.label, colour(pin.colour));
    if (pose) {
      const place = placeOf(pose, mounted);
      drawUncertainty(pen, viewport.pixelOf(place), pose, viewport.view.pxPerM);
      drawArrow(pen, viewport.pixelOf(place), place.headingRad, colour("state"), colour("card"));
    }
    const mark = this.#mark;
    if (mark)
      drawArrow(pen, viewport.pixelOf(mark), mark.headingRad, colour("card"), colour("text"));
    drawLine(pen, this.#gestures.dragged ?? [], colour("text"));
  }
}
