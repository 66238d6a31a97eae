// Collects control points in a table, and has the box fit its map to them.

import { command, Refusal } from "./api.js";
import { byId, confirmed, enable, make, onUse, typed, write } from "./dom.js";
import { placeOf } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Picker } from "./picker.js";
import { Plan } from "./plan.js";

const HEADINGS = "name,map_x,map_y,map_z,x,y,z";

export class ControlPoints {
  #plan = new Plan(byId("points-plan"), "The floor plan, on which to pick a control point");
  #table = typed("points-table", HTMLTextAreaElement);
  /** @type {string | null | undefined} the map in whose frame the table's rows were taken */
  #sceneId;

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    const form = typed("point", HTMLFormElement);
    const mapZ = typed("point-map-z", HTMLInputElement);
    const picker = new Picker(this.#plan, form, () => {
      mapZ.value = "";
    });
    byId("point-from-box").onclick = () => {
      if (!known.live?.pose) return;
      picker.set(placeOf(known.live.pose, known.live.mounted));
      mapZ.value = known.live.pose.position[2].toFixed(3);
    };
    onUse(form, async () => {
      const fields = new FormData(form);
      const names = ["x", "y", "map_z", "site_x", "site_y", "site_z"];
      this.#add(
        names.map((name) => String(fields.get(name))),
        known.live?.scene_id,
      );
      form.reset();
      return undefined;
    });
    const file = typed("points-file", HTMLInputElement);
    byId("choose-points").onclick = () => file.click();
    onUse(file, async () => {
      const chosen = file.files?.[0];
      if (chosen) this.#table.value = await textOf(chosen);
      file.value = "";
      this.#sceneId = known.live?.scene_id;
      return undefined;
    });
    onUse(byId("check-points"), async () => {
      await this.#fit(true);
      return "Nothing has changed yet.";
    });
    onUse(byId("fit-points"), async () => {
      const outliers = (await this.#fit(true)).filter((residual) => residual.outlier);
      const without = outliers.map((residual) => ` ${residual.name} is left out.`).join("");
      const question = `Fit the map? Every pose that the robot gets changes with it.${without}`;
      if (!(await confirmed(question, "Fit it"))) return undefined;
      await this.#fit(false);
      return "The map is fitted to the points.";
    });
  }

  /** @param {Known} known */
  show({ live, scene, drawing }) {
    this.#plan.show({
      ground: scene && groundOfScene(scene, drawing),
      trail: [],
      pose: live?.pose ?? null,
      mounted: live?.mounted ?? false,
    });
    enable("point-from-box", live?.status.state === "localized");
    for (const id of ["add-point", "check-points", "fit-points"]) enable(id, scene !== null);
  }

  /**
   * @param {string[]} cells
   * @param {string | null | undefined} sceneId
   */
  #add(cells, sceneId) {
    const text = this.#table.value.trim() || HEADINGS;
    if (text === HEADINGS) this.#sceneId = sceneId;
    if (!text.startsWith(HEADINGS))
      throw new Refusal("the table has other columns, so type the point into it");
    if (this.#sceneId && this.#sceneId !== sceneId)
      throw new Refusal("the map has changed since the table was begun; empty the table first");
    let number = 1;
    while (text.includes(`\nP${number},`)) number++;
    this.#table.value = `${text}\nP${number},${cells.join(",")}\n`;
  }

  /** @param {boolean} isDryRun */
  async #fit(isDryRun) {
    const list = byId("residuals");
    list.replaceChildren();
    write("fit-note", "");
    const fields = { table: this.#table.value, dry_run: isDryRun };
    const reply = await command("fit_control_points", fields).catch((failure) => {
      // A refusal lists residuals, which need more time than a notice gives.
      if (failure instanceof Refusal) write("fit-note", failure.message);
      throw failure;
    });
    const residuals = reply.residuals ?? [];
    list.replaceChildren(...residuals.map(rowOf));
    write("fit-note", reply.notes?.join(" ") ?? "");
    return residuals;
  }
}

/** @param {Residual} residual */
function rowOf({ name, x, y, z, outlier }) {
  const millimetres = (/** @type {number} */ lengthM) => (1000 * lengthM).toFixed(1);
  const axes = `x ${millimetres(x)}, y ${millimetres(y)}${z === null ? "" : `, z ${millimetres(z)}`}`;
  return make(
    "li",
    { "data-state": outlier ? "fail" : "ok" },
    make("div", {}, make("b", {}, name), make("small", {}, axes)),
    `${millimetres(Math.hypot(x, y, z ?? 0))} mm`,
    make("span", { class: "tag" }, outlier ? "Outlier" : "Used"),
  );
}

/**
 * Reads with FileReader, which unlike File.text honours a byte order mark.
 * @param {File} file
 * @returns {Promise<string>}
 */
function textOf(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(new Refusal("the file cannot be read"));
    reader.readAsText(file);
  });
}
