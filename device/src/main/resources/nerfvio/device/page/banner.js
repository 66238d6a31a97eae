// The state, its reason and the pose, above every section.

import { LoggedOut, Refusal } from "./api.js";
import { byId, make, sentence, write } from "./dom.js";
import { degrees, fixed, placeOf, shownPose } from "./geometry.js";

/**
 * Each state has its own sign and word, so none is told by colour alone.
 * @type {Record<string, [sign: string, word: string, advice: string]>}
 */
const STATES = {
  starting: ["…", "Starting", ""],
  odometry: ["→", "Odometry only", "The pose drifts."],
  localized: ["✓", "Localized", "The pose is good to 10 cm and 2°."],
  coasting: ["≈", "Coasting", "The pose is not verified."],
  lost: ["!", "Lost", "Do not use the pose."],
  paused: ["‖", "Paused", "This page rests while it is out of view."],
  offline: ["✕", "No connection", "This page reconnects by itself."],
  "logged-out": ["✕", "Logged out", "The password has changed: log in again."],
};

/**
 * @param {Live | null} live
 * @param {unknown} failure why there is none
 */
export function showBanner(live, failure) {
  const { state, reasons } = live?.status ?? absenceOf(failure);
  const [sign, word, advice] = STATES[state];
  byId("log-in").hidden = state !== "logged-out";
  document.body.dataset.state = state;
  document.title = `${word} – nerfvio`;
  write("state-sign", sign);
  write("state", word);
  write("reason", [advice, ...reasons.map(sentence)].join(" ").trim());
  if (live) write("device", live.device_id);
  const figures = live ? figuresOf(live) : [];
  byId("pose").replaceChildren(
    ...figures.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))),
  );
}

/** @param {unknown} failure */
function absenceOf(failure) {
  if (failure instanceof LoggedOut) return { state: "logged-out", reasons: [] };
  if (document.hidden) return { state: "paused", reasons: [] };
  const reason =
    failure instanceof Refusal ? failure.message : "the box has stopped, or is out of reach";
  return { state: "offline", reasons: [reason] };
}

/**
 * Why a section has no map to show.
 * @param {Live} live
 * @param {string} remedy for a box that has had none yet
 */
export function whyNoMap({ has_map: hasMap, scene_id: sceneId, status }, remedy) {
  if (hasMap) return sceneId ? "Drawing the map…" : "The map is on a server, so it is not drawn.";
  return status.map.problem
    ? `The map could not be loaded: ${status.map.problem}. Upload it again, or choose another, under Files.`
    : `There is no map yet: ${remedy}.`;
}

/** @param {Live} live */
function figuresOf(live) {
  const pose = shownPose(live);
  if (!pose) return [];
  const errorCm = 300 * pose.rms_m;
  return [
    ...pose.position.map((metres, axis) => ["xyz"[axis], `${fixed(metres, 2)} m`]),
    ["Heading", `${Math.round(degrees(placeOf(pose, live.mounted).headingRad))}°`],
    ["Within (3σ)", `${errorCm.toFixed(errorCm < 10 ? 1 : 0)} cm`],
  ];
}
