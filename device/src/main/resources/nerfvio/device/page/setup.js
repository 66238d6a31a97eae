// The section that takes a box from no map to the robot's coordinates.

import { address, command, Refusal, read } from "./api.js";
import { whyNoMap } from "./banner.js";
import { offerChecks } from "./checks.js";
import { byId, confirmed, enable, onUse, typed, write } from "./dom.js";
import { DrawingEditor } from "./drawing.js";
import { levelPose, placeOf, wordsFor } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { howToPick, Picker } from "./picker.js";
import { Plan } from "./plan.js";
import { ControlPoints } from "./points.js";
import { Survey } from "./survey.js";

const FETCH_PERIOD_MS = 1000;

/** @implements {Tab} */
export class SetupTab {
  #survey = new Survey();
  #plan = new Plan(byId("origin-plan"), "The floor plan, with its origin");
  #points;
  #drawing;
  #dueMs = 0;

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    offerChecks();
    this.#points = new ControlPoints(known);
    this.#drawing = new DrawingEditor(known);
    const form = typed("origin", HTMLFormElement);
    const picker = new Picker(this.#plan, form);
    byId("take-pose").onclick = () =>
      known.live?.pose && picker.set(placeOf(known.live.pose, known.live.mounted));
    onUse(form, async () => {
      const place = picker.place();
      const question = `Move the map’s origin to ${wordsFor(place)}? Every pose that the robot gets changes with it.`;
      if (!(await confirmed(question, "Move it"))) return undefined;
      if (!form.checkValidity()) throw new Refusal("the map has changed meanwhile");
      await command("set_origin", {
        from: levelPose(place),
        ...levelPose({ x: 0, y: 0, headingRad: 0 }),
      });
      form.reset();
      return `The origin has moved to what was ${wordsFor(place)}.`;
    });
    onUse(byId("level-map"), async () => {
      const question = "Level the map? Every pose that the robot gets changes with it.";
      if (!(await confirmed(question, "Level it"))) return undefined;
      const { notes } = await command("level_map");
      return notes?.join(" ") || "The floor is at z = 0, and the axes run along the walls.";
    });
    onUse(byId("undo-origin"), async () => {
      const question =
        "Go back to the frame before? Every pose that the robot gets changes with it.";
      if (!(await confirmed(question, "Go back"))) return undefined;
      await command("undo_origin");
      return "The last change is undone.";
    });
  }

  /** @param {Known} known */
  show(known) {
    const { live, scene, drawing } = known;
    this.#survey.show(known);
    this.#points.show(known);
    this.#drawing.show();
    this.#plan.show({
      ground: scene && groundOfScene(scene, drawing),
      trail: [],
      pose: live?.pose ?? null,
      mounted: live?.mounted ?? false,
    });
    enable("take-pose", live?.status.state === "localized");
    for (const id of ["set-origin", "level-map", "undo-origin"]) enable(id, scene !== null);
    if (!live) return;
    write(
      "origin-note",
      live.scene_id
        ? `${live.status.map.name} is in use. Heights stay as they are. To move it, ${howToPick("its new origin", "along the new x axis")}`
        : whyNoMap(live, "survey the site first"),
    );
  }

  /** @param {Known} known */
  async fetch({ live }) {
    if (!live || performance.now() < this.#dueMs) return;
    this.#dueMs = performance.now() + FETCH_PERIOD_MS;
    await this.#survey.fetch();
    /** @type {Files} */
    const files = await read("files");
    const reported = files.maps.find((map) => map.in_use && map.has_report);
    byId("report").hidden = !reported;
    typed("report", HTMLAnchorElement).href = address("report", { name: reported?.name ?? "" });
  }
}
