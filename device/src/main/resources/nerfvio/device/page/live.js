// The section that shows where the box is, and what it sees.

import { command, read } from "./api.js";
import { whyNoMap } from "./banner.js";
import { byId, enable, onUse, write } from "./dom.js";
import { shownPose } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Hint } from "./hint.js";
import { howToPick } from "./picker.js";
import { showPictures } from "./pictures.js";
import { Plan } from "./plan.js";
import { Plot } from "./plots.js";
import { Space } from "./space.js";

/** @implements {Tab} */
export class LiveTab {
  #plan = new Plan(byId("live-plan"), "The floor plan, with the box and its trail");
  #space = spaceIfPossible();
  #latency = new Plot(byId("plots"), "Latency, the worst of each second", "ms");
  #fixes = new Plot(byId("plots"), "Map fixes", "a second");
  #inliers = new Plot(byId("plots"), "Inliers", "a fix");
  #hint;

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    this.#hint = new Hint(this.#plan, known);
    onUse(byId("relocalize"), async () => {
      await command("relocalize");
      return "The box is searching the map anew.";
    });
  }

  /** @param {Known} known */
  show(known) {
    const { live, past, scene, drawing } = known;
    const hasMap = live?.has_map ?? false;
    const pose = shownPose(live);
    const trail = (hasMap ? past?.trail : past?.odom_trail) ?? [];
    this.#plan.show({
      ground: scene && groundOfScene(scene, drawing),
      trail,
      pose,
      mounted: live?.mounted ?? false,
    });
    this.#space?.show(scene, trail, pose);
    this.#latency.show(past?.latency_ms ?? []);
    this.#fixes.show(past?.fix_hz ?? []);
    this.#inliers.show(past?.inliers ?? []);
    this.#hint.show(known);
    enable("relocalize", hasMap);
    if (!live) return;
    const absent = whyNoMap(live, "make one under Set-up");
    write(
      "plan-note",
      scene
        ? `The map is ${live.status.map.name}. For a hint, ${howToPick("where the box is", "the way it faces")}`
        : absent,
    );
    write(
      "space-note",
      !this.#space
        ? "This browser has no WebGL."
        : scene
          ? "Drag to turn it. The ceiling is cut away."
          : absent,
    );
  }

  /** @param {Known} known */
  async fetch({ live }) {
    await showPictures(live ? await read("preview") : { camera: null, fix: null });
  }
}

function spaceIfPossible() {
  try {
    return new Space(byId("space"));
  } catch {
    return null;
  }
}
