// Lays the site's own floor plan, a drawing, under the map.

import { Vector2 } from "three";
import { Refusal, read, readImage, send } from "./api.js";
import { attempt, byId, confirmed, enable, hasFingers, onUse, typed, write } from "./dom.js";
import { degrees } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Plan } from "./plan.js";

const MIN_LEVER_PX = 30;

/**
 * Brings `known.drawing` up to date. The image is fetched only when it has changed.
 * @param {Known} known
 */
export async function fetchDrawing(known) {
  const sceneId = known.live?.scene_id;
  /** @type {DrawingPlace | null} */
  const place = sceneId ? await read("floor-plan") : null;
  const key = `${known.live?.status.map.name}/${place?.modified_ms}`;
  let image = known.drawing?.key === key ? known.drawing.image : null;
  if (place && !image) image = await readImage("floor-plan-image");
  if (known.live?.scene_id === sceneId)
    known.drawing = place && image && { key, image, left: place.left, right: place.right };
}

export class DrawingEditor {
  #plan = new Plan(byId("drawing-plan"), "The map on the site’s floor plan");
  #form = typed("drawing", HTMLFormElement);
  /** @type {Vector2 | null} where the last drag ended, which the next one leaves in place */
  #pin = null;
  #shown = "";
  #known;

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    this.#known = known;
    const file = typed("drawing-file", HTMLInputElement);
    byId("choose-drawing").onclick = () => file.click();
    onUse(file, async () => {
      const chosen = file.files?.[0];
      file.value = "";
      return chosen && this.#upload(chosen);
    });
    onUse(this.#form, async () => {
      const [x, y, headingDeg, widthM] = this.#fields().map((field) => field.valueAsNumber);
      const left = new Vector2(x, y);
      this.#pin = null;
      await this.#place(
        left,
        new Vector2(x + widthM, y).rotateAround(left, headingDeg / degrees(1)),
      );
      return "The floor plan is placed.";
    });
    onUse(byId("remove-drawing"), async () => {
      if (!(await confirmed("Remove the floor plan from the box?", "Remove it"))) return undefined;
      await send("DELETE", "floor-plan");
      await fetchDrawing(known);
      return "The floor plan is removed.";
    });
    this.#plan.onPick(({ from, to, lengthPx }) => {
      if (to)
        attempt(() => this.#drag(new Vector2(from.x, from.y), new Vector2(to.x, to.y), lengthPx));
    });
  }

  show() {
    const { scene, drawing } = this.#known;
    this.#plan.show({
      ground: scene && groundOfScene(scene, drawing),
      trail: [],
      pose: null,
      mounted: false,
    });
    enable("choose-drawing", scene !== null);
    this.#form.hidden = !drawing;
    const advice = this.#pin
      ? "Now drag a spot far from that one to its place. The last spot stays where it is."
      : "Drag a spot of the drawing to its place on the map’s blue walls.";
    const how = hasFingers() ? " Hold the spot for a moment before you drag." : "";
    write("drawing-note", drawing ? advice + how : "Lay a PNG or JPEG of the site under the map.");
    const placing = String([drawing?.left, drawing?.right]);
    if (!drawing || placing === this.#shown) return;
    this.#shown = placing;
    const [left, right] = cornersOf(drawing);
    const bottom = right.sub(left);
    const headingDeg = degrees(Math.atan2(bottom.y, bottom.x));
    [left.x, left.y, headingDeg, bottom.length()].forEach((value, i) => {
      this.#fields()[i].value = value.toFixed(3);
    });
  }

  #fields() {
    return [...this.#form.querySelectorAll("input")];
  }

  /**
   * Stores the image, as large as fits on the map.
   * @param {File} file
   */
  async #upload(file) {
    const image = await createImageBitmap(file).catch(() => {
      throw new Refusal("it is not a PNG or JPEG image");
    });
    const { scene } = this.#known;
    if (!scene) throw new Refusal("no map is in use");
    const widthM =
      scene.cell_m * Math.min(scene.columns, (scene.rows * image.width) / image.height);
    const left = new Vector2(...scene.corner_m);
    await send(
      "PUT",
      "floor-plan-image",
      this.#query(left, left.clone().setX(left.x + widthM)),
      file,
    );
    this.#pin = null;
    await fetchDrawing(this.#known);
    return "The floor plan is stored. Now put it in its place.";
  }

  /**
   * Moves the drawing, or with a pin turns and scales it about that, so that `from` comes to `to`.
   * @param {Vector2} from
   * @param {Vector2} to
   * @param {number} dragPx
   */
  async #drag(from, to, dragPx) {
    const { drawing } = this.#known;
    if (!drawing) return undefined;
    const leverM = (MIN_LEVER_PX * from.distanceTo(to)) / dragPx;
    const pin = this.#pin;
    const [left, right] = cornersOf(drawing).map((corner) => {
      if (!pin || Math.min(pin.distanceTo(from), pin.distanceTo(to)) < leverM)
        return corner.add(to).sub(from);
      const [before, after] = [from, to].map((point) => point.clone().sub(pin));
      return corner
        .rotateAround(pin, after.angle() - before.angle())
        .sub(pin)
        .multiplyScalar(after.length() / before.length())
        .add(pin);
    });
    await this.#place(left, right);
    this.#pin = to;
    return undefined;
  }

  /**
   * @param {Vector2} left
   * @param {Vector2} right
   */
  async #place(left, right) {
    await send("PUT", "floor-plan", this.#query(left, right));
    await fetchDrawing(this.#known);
  }

  /**
   * @param {Vector2} left
   * @param {Vector2} right
   */
  #query(left, right) {
    const z = this.#known.scene?.camera_z_m ?? 0;
    return { corners: [left.x, left.y, z, right.x, right.y, z].join(",") };
  }
}

/** @param {Drawing} drawing */
function cornersOf({ left, right }) {
  return [left, right].map(([x, y]) => new Vector2(x, y));
}
