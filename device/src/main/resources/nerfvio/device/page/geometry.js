// Headings are angles about the map's z, from its x axis.

import { MathUtils, Quaternion, Vector3 } from "three";

const UP = new Vector3(0, 0, 1);

/** @typedef {{x: number, y: number, headingRad: number}} Place */

export const degrees = MathUtils.radToDeg;

/**
 * Where the robot's base points if the box's mount is set, and else where the camera looks.
 * @param {Pose} pose
 * @param {boolean} mounted
 * @returns {Place}
 */
export function placeOf(pose, mounted) {
  const ahead = mounted ? new Vector3(1, 0, 0) : new Vector3(0, 0, 1);
  ahead.applyQuaternion(new Quaternion(...(mounted ? pose : pose.camera).orientation));
  return { x: pose.position[0], y: pose.position[1], headingRad: Math.atan2(ahead.y, ahead.x) };
}

/**
 * Unlike toFixed, this never gives "-0.0".
 * @param {number} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  return Number(value.toFixed(decimals)).toFixed(decimals);
}

/** @param {Place} place */
export function wordsFor({ x, y, headingRad }) {
  return `x ${fixed(x, 3)} m, y ${fixed(y, 3)} m, heading ${fixed(degrees(headingRad), 1)}°`;
}

/**
 * The pose to show: in the map if there is one, and else odometry's.
 * @param {Live | null} live
 */
export function shownPose(live) {
  if (!live || live.status.state === "lost") return null;
  return live.has_map ? live.pose : live.odom;
}

/**
 * A command's pose: upright, at the height 0.
 * @param {Place} place
 */
export function levelPose(place) {
  return message(place, 0, new Quaternion().setFromAxisAngle(UP, place.headingRad));
}

/**
 * A command's pose for a box at this place. Its tilt is odometry's, and its camera is as high as
 * the survey's was.
 * @param {Place} place
 * @param {Pose} odom
 * @param {boolean} mounted
 * @param {Scene} scene
 */
export function hintedPose(place, odom, mounted, scene) {
  const rotation = new Quaternion().setFromAxisAngle(
    UP,
    place.headingRad - placeOf(odom, mounted).headingRad,
  );
  const z = scene.camera_z_m + odom.position[2] - odom.camera.position[2];
  return message(place, z, rotation.multiply(new Quaternion(...odom.orientation)));
}

/**
 * @param {Place} place
 * @param {number} z
 * @param {Quaternion} rotation
 */
function message({ x, y }, z, rotation) {
  return {
    position: { x, y, z },
    orientation: { x: rotation.x, y: rotation.y, z: rotation.z, w: rotation.w },
  };
}

/**
 * The 3σ ellipse of the position, from its covariance's eigenvalues.
 * @param {Pose} pose
 */
export function ellipseOf({ covariance_xy: [xx, xy, yy] }) {
  const mean = (xx + yy) / 2;
  const spread = Math.hypot((xx - yy) / 2, xy);
  return {
    longM: 3 * Math.sqrt(mean + spread),
    shortM: 3 * Math.sqrt(Math.max(0, mean - spread)),
    angleRad: Math.atan2(2 * xy, xx - yy) / 2,
  };
}
