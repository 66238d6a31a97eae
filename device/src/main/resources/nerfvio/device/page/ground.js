// What a plan is drawn on: a map's occupancy grid, or a survey's coverage.

import { bytesOf } from "./api.js";
import { colour, make, penOf } from "./dom.js";

/**
 * @typedef {object} Ground
 * @property {Pair[]} corners that a plan of it must include
 * @property {(pen: CanvasRenderingContext2D) => void} draw in metres
 */

/** @type {WeakMap<Scene, {alone: Ground, walls: Ground}>} */
const drawn = new WeakMap();

/** A drawing is dark on white in either theme. */
const WALLS_ON_DRAWING = "#1f66e5b0";

/**
 * The map's grid, or only its walls on the site's own floor plan.
 * @param {Scene} scene
 * @param {Drawing | null} drawing
 * @returns {Ground}
 */
export function groundOfScene(scene, drawing) {
  const grounds = drawn.get(scene) ?? {
    alone: newGround(scene, () => [colour("floor"), colour("wall")]),
    walls: newGround(scene, () => ["transparent", WALLS_ON_DRAWING]),
  };
  drawn.set(scene, grounds);
  if (!drawing) return grounds.alone;
  return {
    corners: grounds.walls.corners,
    draw(pen) {
      drawImage(pen, drawing);
      grounds.walls.draw(pen);
    },
  };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Drawing} drawing
 */
function drawImage(pen, { image, left, right }) {
  const [alongX, alongY] = [0, 1].map((axis) => (right[axis] - left[axis]) / image.width);
  pen.save();
  // The image's rows run down, and the map's y runs up.
  pen.transform(alongX, alongY, alongY, -alongX, left[0], left[1]);
  pen.fillStyle = "#fff";
  pen.fillRect(0, -image.height, image.width, image.height);
  pen.imageSmoothingQuality = "high";
  pen.drawImage(image, 0, -image.height);
  pen.restore();
}

/**
 * @param {Scene} scene
 * @param {() => string[]} colours of free and of occupied cells
 * @returns {Ground}
 */
function newGround(scene, colours) {
  const [x, y] = scene.corner_m;
  const [wideM, highM] = [scene.columns * scene.cell_m, scene.rows * scene.cell_m];
  const image = make("canvas", { width: String(scene.columns), height: String(scene.rows) });
  let theme = "";
  return {
    corners: [
      [x, y],
      [x + wideM, y + highM],
    ],
    draw(pen) {
      if (theme !== String(colours())) paintCells(penOf(image), scene, colours());
      theme = String(colours());
      pen.imageSmoothingEnabled = false;
      pen.drawImage(image, x, y, wideM, highM);
    },
  };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {string[]} colours
 */
function paintCells(pen, scene, colours) {
  const cells = bytesOf(scene.cells);
  for (const [index, fill] of colours.entries()) {
    pen.fillStyle = fill;
    cells.forEach((kind, cell) => {
      if (kind === index + 1)
        pen.fillRect(cell % scene.columns, Math.floor(cell / scene.columns), 1, 1);
    });
  }
}

/**
 * @param {Coverage} coverage
 * @returns {Ground}
 */
export function groundOfCoverage({ cell_m: cellM, open, surface }) {
  return {
    corners: surface.map(([column, row]) => [column * cellM, row * cellM]),
    draw(pen) {
      pen.fillStyle = colour("green");
      for (const [cells, alpha] of /** @type {const} */ ([
        [open, 0.16],
        [surface, 0.7],
      ])) {
        pen.globalAlpha = alpha;
        for (const [column, row] of cells)
          pen.fillRect(column * cellM, row * cellM, 0.94 * cellM, 0.94 * cellM);
      }
      pen.globalAlpha = 1;
    },
  };
}
