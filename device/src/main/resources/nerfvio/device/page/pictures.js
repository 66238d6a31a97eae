// The camera with its tracks, beside the newest map fix's render and mask.

import { colour, penOf, typed, write } from "./dom.js";

/** @param {Preview} preview */
export async function showPictures({ camera, fix }) {
  const noFix = "no recent map fix";
  write(
    "camera-caption",
    `Camera: ${camera ? `${camera.tracks.length} tracked corners` : "no frames"}`,
  );
  write("render-caption", `Render from the map${fix ? "" : `: ${noFix}`}`);
  write(
    "mask-caption",
    `SSIM mask: ${fix ? `${fix.changed.length} of ${fix.cells} cells changed, ${fix.inliers.length} inliers` : noFix}`,
  );
  const [frame, render, fixed] = await Promise.all(
    [camera?.image, fix?.render, fix?.image].map(decoded),
  );
  const size = camera ?? { width: 848, height: 480 };
  const [onCamera, , onMask] = [
    paint("camera", size, frame),
    paint("render", size, render),
    paint("mask", size, fixed),
  ];
  for (const [x, y, xBefore, yBefore] of camera?.tracks ?? []) {
    onCamera.stroke(new Path2D(`M${x},${y}L${xBefore},${yBefore}`));
    dot(onCamera, x, y);
  }
  if (fix) {
    for (const [x, y] of fix.inliers) dot(onMask, x, y);
    const side = fix.cell_px;
    onMask.fillStyle = colour("unmapped");
    for (const [column, row] of fix.unmapped)
      onMask.fillRect(column * side, row * side, side, side);
    onMask.fillStyle = `${colour("changed")}55`;
    onMask.strokeStyle = colour("changed");
    for (const [column, row] of fix.changed) {
      onMask.fillRect(column * side, row * side, side, side);
      onMask.stroke(
        new Path2D(`M${column * side},${row * side}l${side},${side}m0,${-side}l${-side},${side}`),
      );
    }
  }
}

/** @param {string | undefined} jpeg */
async function decoded(jpeg) {
  if (!jpeg) return null;
  const image = new Image();
  image.src = `data:image/jpeg;base64,${jpeg}`;
  await image.decode();
  return image;
}

/**
 * Returns a pen that draws over it, in the camera's pixels.
 * @param {string} id
 * @param {{width: number, height: number}} size
 * @param {HTMLImageElement | null} image
 */
function paint(id, { width, height }, image) {
  const canvas = typed(id, HTMLCanvasElement);
  canvas.width = width;
  canvas.height = height;
  const pen = penOf(canvas);
  if (image) pen.drawImage(image, 0, 0, width, height);
  pen.fillStyle = pen.strokeStyle = colour("corner");
  pen.lineWidth = width / 400;
  return pen;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 */
function dot(pen, x, y) {
  pen.beginPath();
  pen.arc(x, y, 1.8 * pen.lineWidth, 0, 2 * Math.PI);
  pen.fill();
}
