// Advice for the person who walks a survey, from what the box has recorded so far.

import { degrees, placeOf } from "./geometry.js";

/** @import { Pin } from "./plan.js" */

/** @type {Record<Walk["faults"][number], string>} */
const FAULTS = {
  too_dark: "Too dark. Switch on more light, or the map will have a hole here.",
  too_fast: "Too fast. Walk and turn more slowly, or the images blur.",
  bare: "Too little to see. Step back, or point the camera at something with texture.",
};

/**
 * The one thing that matters most at this moment.
 * @param {Walk} walk
 * @param {Pose | null} odom
 * @returns {[verdict: string, words: string]}
 */
export function adviceFor({ faults, is_loop_closed: isLoopClosed, look_at: lookAt }, odom) {
  if (faults.length > 0) return ["fail", FAULTS[faults[0]]];
  if (!odom) return ["warn", "The box does not know its motion yet. Hold it still for a moment."];
  if (isLoopClosed) return ["ok", "Loop closed: you are back at the start. You can build the map."];
  if (lookAt) return ["warn", `Look ${sideOf(lookAt, odom)}: the camera has not seen that part.`];
  return ["", "Go on, and end at the start, facing as you did then."];
}

/**
 * @param {Walk} walk
 * @param {boolean} isRecording
 * @returns {Pin[]}
 */
export function pinsOf({ path: [start], look_at: lookAt }, isRecording) {
  return [
    ...(start ? [{ at: start, label: "Start", colour: "blue" }] : []),
    ...(lookAt && isRecording ? [{ at: lookAt, label: "Look here", colour: "orange" }] : []),
  ];
}

/**
 * @param {Pair} target
 * @param {Pose} odom
 */
function sideOf([x, y], odom) {
  const camera = placeOf(odom, false);
  const turnRad = Math.atan2(y - camera.y, x - camera.x) - camera.headingRad;
  const quarters = Math.round(degrees(turnRad) / 90);
  return ["ahead", "to the left", "behind you", "to the right"][(quarters + 8) % 4];
}
