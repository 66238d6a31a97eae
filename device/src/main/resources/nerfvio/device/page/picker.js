// Chooses a place, on a plan or in three fields that mirror it.

import { hasFingers, onMapChange, typed } from "./dom.js";
import { degrees, fixed } from "./geometry.js";

/** @import { Place } from "./geometry.js" */
/** @import { Plan } from "./plan.js" */

/** A shorter drag gives no usable direction, and keeps the heading. */
const HEADING_PX = 8;

/**
 * @param {string} place
 * @param {string} direction
 */
export function howToPick(place, direction) {
  return hasFingers()
    ? `tap ${place}, or hold there and then drag ${direction}. Two fingers move the plan.`
    : `click ${place}, or drag ${direction}. The wheel zooms, and Shift with a drag pans.`;
}

export class Picker {
  #plan;
  #fields;
  #clear;

  /**
   * @param {Plan} plan
   * @param {HTMLFormElement} form
   * @param {() => void} [onPick] is told when the place comes from the plan
   */
  constructor(plan, form, onPick) {
    this.#plan = plan;
    form.prepend(typed("place-fields", HTMLTemplateElement).content.cloneNode(true));
    this.#fields = [...form.querySelectorAll("input")];
    this.#clear = plan.addTool("✕", "Clear the mark (Esc)", () => form.reset());
    this.#mark(null);
    form.oninput = () => this.#mark(this.place());
    form.onreset = () => this.#mark(null);
    form.closest("section")?.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") form.reset();
    });
    // A place that was picked in the old map means another place in the new one.
    onMapChange(() => form.reset());
    plan.onPick(({ from, to, lengthPx }) => {
      const headingRad =
        to && lengthPx > HEADING_PX
          ? Math.atan2(to.y - from.y, to.x - from.x)
          : this.place().headingRad || 0;
      this.set({ ...from, headingRad });
      onPick?.();
    });
  }

  /** @returns {Place} */
  place() {
    const [x, y, heading] = this.#fields.map((field) => field.valueAsNumber);
    return { x, y, headingRad: heading / degrees(1) };
  }

  /** @param {Place} place */
  set({ x, y, headingRad }) {
    [fixed(x, 3), fixed(y, 3), fixed(degrees(headingRad), 1)].forEach((text, i) => {
      this.#fields[i].value = text;
    });
    this.#mark(this.place());
  }

  /** @param {Place | null} place */
  #mark(place) {
    const isWhole = place !== null && Object.values(place).every(Number.isFinite);
    this.#plan.mark(isWhole ? place : null);
    this.#clear.hidden = !isWhole;
  }
}
