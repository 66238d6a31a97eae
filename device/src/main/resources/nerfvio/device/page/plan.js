// A view from above, with x to the right and y up.

import { colour, make, penOf } from "./dom.js";
import { ellipseOf, placeOf } from "./geometry.js";

/** @import { Place } from "./geometry.js" */
/** @import { Ground } from "./ground.js" */
/** @typedef {{ground: Ground | null, trail: Vector[], pose: Pose | null, mounted: boolean}} Content */

const MIN_SPAN_M = 4;
const MARGIN = 1.12;
const MAX_ZOOM = 64;

export class Plan {
  /** @type {Place | null} */
  mark = null;
  /** @type {{x: number, y: number} | null} where to zoom if there is no mark */
  focus = null;
  /** @type {Content} */
  #content = { ground: null, trail: [], pose: null, mounted: false };
  #zoom = 1;
  #view = { x: 0, y: 0, pxPerM: 1 };

  /**
   * @param {HTMLElement} holder
   * @param {string} label
   */
  constructor(holder, label) {
    this.canvas = make("canvas", { role: "img", "aria-label": label });
    const buttons = [this.#zoomButton("+", "Zoom in", 2), this.#zoomButton("−", "Zoom out", 0.5)];
    holder.append(this.canvas, make("div", { class: "zoom" }, ...buttons));
  }

  /** @param {Content} content */
  show(content) {
    this.#content = content;
    this.#draw();
  }

  /**
   * The map's coordinates under a pointer.
   * @param {MouseEvent} event
   */
  pointAt({ offsetX, offsetY }) {
    const { x, y, pxPerM } = this.#view;
    return {
      x: x + (offsetX - this.canvas.clientWidth / 2) / pxPerM,
      y: y - (offsetY - this.canvas.clientHeight / 2) / pxPerM,
    };
  }

  /**
   * @param {string} sign
   * @param {string} label
   * @param {number} factor
   */
  #zoomButton(sign, label, factor) {
    const button = make("button", { type: "button", class: "quiet", "aria-label": label }, sign);
    button.onclick = () => {
      this.#zoom = Math.min(MAX_ZOOM, Math.max(1, this.#zoom * factor));
      this.#draw();
    };
    return button;
  }

  /** Fits the whole plan, or when zoomed the surroundings of the mark or the box. */
  #fit() {
    const { ground, trail, pose } = this.#content;
    const points = [...(ground?.corners ?? []), ...trail, ...(pose ? [pose.position] : [])];
    const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
      rangeOf(points.map((point) => point[axis])),
    );
    const pxPerM = Math.min(
      this.canvas.clientWidth / Math.max(MIN_SPAN_M, right - left),
      this.canvas.clientHeight / Math.max(MIN_SPAN_M, top - bottom),
    );
    const focus =
      this.#zoom > 1 ? (this.mark ?? this.focus ?? (pose && placeOf(pose, false))) : null;
    this.#view = {
      x: focus?.x ?? (left + right) / 2,
      y: focus?.y ?? (bottom + top) / 2,
      pxPerM: (this.#zoom * pxPerM) / MARGIN,
    };
  }

  #draw() {
    const { canvas } = this;
    if (canvas.clientWidth === 0) return;
    this.#fit();
    const { ground, trail, pose, mounted } = this.#content;
    const { x, y, pxPerM } = this.#view;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = penOf(canvas);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.lineJoin = "round";
    pen.save();
    pen.translate(canvas.clientWidth / 2, canvas.clientHeight / 2);
    pen.save();
    pen.scale(pxPerM, -pxPerM);
    pen.translate(-x, -y);
    ground?.draw(pen);
    pen.restore();
    /** @type {(xM: number, yM: number) => Pair} */
    const px = (xM, yM) => [(xM - x) * pxPerM, (y - yM) * pxPerM];
    drawAxes(pen, px(0, 0));
    drawTrail(
      pen,
      trail.map((point) => px(point[0], point[1])),
    );
    if (pose) {
      const place = placeOf(pose, mounted);
      drawUncertainty(pen, px(place.x, place.y), pose, pxPerM);
      drawArrow(pen, px(place.x, place.y), place.headingRad, colour("state"), colour("card"));
    }
    if (this.mark)
      drawArrow(
        pen,
        px(this.mark.x, this.mark.y),
        this.mark.headingRad,
        colour("card"),
        colour("text"),
      );
    pen.restore();
    drawScale(pen, canvas.clientHeight, pxPerM);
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

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} origin
 */
function drawAxes(pen, [x, y]) {
  pen.strokeStyle = pen.fillStyle = colour("orange");
  pen.lineWidth = 1.5;
  pen.stroke(new Path2D(`M${x + 26},${y}H${x}v-26`));
  pen.fillText("x", x + 29, y + 4);
  pen.fillText("y", x - 3, y - 31);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair[]} points
 */
function drawTrail(pen, points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.strokeStyle = colour("blue");
  pen.lineWidth = 2;
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} centre
 * @param {Pose} pose
 * @param {number} pxPerM
 */
function drawUncertainty(pen, [x, y], pose, pxPerM) {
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
function drawArrow(pen, centre, headingRad, fill, outline) {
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
 * @param {number} heightPx
 * @param {number} pxPerM
 */
function drawScale(pen, heightPx, pxPerM) {
  const lengthM = 10 ** Math.floor(Math.log10(120 / pxPerM));
  pen.strokeStyle = pen.fillStyle = colour("soft");
  pen.lineWidth = 1.5;
  pen.stroke(new Path2D(`M10,${heightPx - 15}v5h${lengthM * pxPerM}v-5`));
  pen.fillText(lengthM < 1 ? `${Math.round(100 * lengthM)} cm` : `${lengthM} m`, 10, heightPx - 20);
}
