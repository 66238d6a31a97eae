// The section that shows where the box is, and what it sees.

import { command, Refusal, read } from "./api.js";
import { byId, enable, onUse, typed, write } from "./dom.js";
import { hintedPose, shownPose } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Picker } from "./picker.js";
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

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    const form = typed("hint", HTMLFormElement);
    const picker = new Picker(this.#plan, form);
    onUse(form, async () => {
      const { live, scene } = known;
      if (!live?.odom || !scene)
        throw new Refusal("a hint needs a map, and odometry that has started");
      await command("set_pose", hintedPose(picker.place(), live.odom, live.mounted, scene));
      form.reset();
      return "The box has the hint, and uses it only if its view agrees.";
    });
    onUse(byId("relocalize"), async () => {
      await command("relocalize");
      return "The box is searching the map anew.";
    });
  }

  /** @param {Known} known */
  show({ live, past, scene, drawing }) {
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
    enable("give-hint", scene !== null);
    enable("relocalize", hasMap);
    if (!live) return;
    const coming = live.scene_id
      ? "Drawing the map…"
      : "The map is on a server, so it is not drawn.";
    const absent = hasMap ? coming : "There is no map yet: make one under Set-up.";
    write(
      "plan-note",
      scene
        ? `The map is ${live.status.map.name}. For a hint, click where the box is, or drag the way it faces.`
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
