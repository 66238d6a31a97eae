// The section that shows where the site no longer looks like its map.

import { command, read } from "./api.js";
import { byId, colour, confirmed, make, onUse, sentence, write } from "./dom.js";
import { shownPose } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Plan } from "./plan.js";

/** @import { Ground } from "./ground.js" */
/** @import { Pin } from "./plan.js" */

const PERIOD_MS = 3000;
const SHOWN_SAMPLES = 6;
const LASTING_VISITS = 2;

/** A picture stands for the places within this distance. */
const SAMPLE_REACH_M = 1.5;

/** @implements {Tab} */
export class ChangesTab {
  #plan = new Plan(byId("changes-plan"), "The floor plan, coloured where the site has changed");
  /** @type {Ground["draw"]} */
  #drawHeat = () => {};
  /** @type {Pin[]} */
  #pins = [];
  #dueMs = 0;

  constructor() {
    onUse(byId("roll-back"), async () => {
      if (!(await confirmed("Go back to the map as it was before its last update?", "Roll back")))
        return undefined;
      await command("roll_back_map");
      return "The box is in the earlier map.";
    });
  }

  /** @param {Known} known */
  show({ live, scene, drawing }) {
    const floor = scene && groundOfScene(scene, drawing);
    this.#plan.show({
      ground: floor && {
        corners: floor.corners,
        draw: (pen) => {
          floor.draw(pen);
          this.#drawHeat(pen);
        },
      },
      trail: [],
      pose: shownPose(live),
      mounted: live?.mounted ?? false,
      pins: this.#pins,
    });
    if (!live) return;
    const { staleness, update } = live.status;
    write(
      "changes-note",
      staleness?.places
        ? `${percent(staleness.stale_share)} of what the box has seen is stale (red). ${percent(staleness.changed_share - staleness.stale_share)} differed only on the last visit (orange), and may have been people or vehicles.`
        : "The box has compared nothing with a map yet.",
    );
    write(
      "update-note",
      update ? describe(update) : "Updates on the box are off: see update.enabled.",
    );
  }

  /** @param {Known} known */
  async fetch({ live }) {
    if (!live || performance.now() < this.#dueMs) return;
    this.#dueMs = performance.now() + PERIOD_MS;
    /** @type {Changes} */
    const changes = await read("changes");
    const samples = worstSamples(changes);
    this.#drawHeat = heatMap(changes);
    this.#pins = samples.map(({ position }, i) => ({
      at: position,
      label: String(i + 1),
      colour: "text",
    }));
    byId("changes-samples").replaceChildren(...samples.map(figureOf));
  }
}

/** @param {number} share */
function percent(share) {
  return `${Math.round(100 * share)}%`;
}

/** @param {NonNullable<Status["update"]>} update */
function describe({ state, waiting_logs: waiting, progress, outcome }) {
  const doing = {
    idle: `Logs waiting for the box to be parked: ${waiting}.`,
    logging: "The box is logging a stale stretch.",
    learning: `The box is learning: ${progress}.`,
  }[state];
  return outcome ? `${doing} Last time: ${sentence(outcome)}` : doing;
}

/**
 * The pictures with the most change about them, where lasting change counts twice.
 * @param {Changes} changes
 */
function worstSamples({ side_m: sideM, places, samples }) {
  const changed = places.filter((place) => place[3] > 0);
  return samples
    .map((sample) => ({
      sample,
      weight: changed
        .filter((place) => {
          const offsets = sample.position.map((m, axis) => (place[axis] + 0.5) * sideM - m);
          return Math.hypot(...offsets) < SAMPLE_REACH_M;
        })
        .reduce((sum, place) => sum + place[3], 0),
    }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, SHOWN_SAMPLES)
    .map(({ sample }) => sample);
}

/**
 * Each column of places is as strongly coloured as the share of it that has changed.
 * @param {Changes} changes
 * @returns {Ground["draw"]}
 */
function heatMap({ side_m: sideM, places }) {
  /** @type {Map<string, {x: number, y: number, all: number, changed: number, stale: number}>} */
  const columns = new Map();
  for (const [x, y, , visits] of places) {
    const column = columns.get(`${x},${y}`) ?? { x, y, all: 0, changed: 0, stale: 0 };
    columns.set(`${x},${y}`, column);
    column.all++;
    if (visits > 0) column.changed++;
    if (visits >= LASTING_VISITS) column.stale++;
  }
  return (pen) => {
    const [green, orange, red] = ["green", "orange", "red"].map(colour);
    for (const { x, y, all, changed, stale } of columns.values()) {
      pen.fillStyle = stale ? red : changed ? orange : green;
      pen.globalAlpha = 0.15 + (stale ? (0.65 * stale) / all : (0.3 * changed) / all);
      pen.fillRect(x * sideM, y * sideM, sideM, sideM);
    }
    pen.globalAlpha = 1;
  };
}

/**
 * @param {ChangeSample} sample
 * @param {number} index
 */
function figureOf({ position: [x, y], picture }, index) {
  return make(
    "figure",
    {},
    make("img", {
      src: `data:image/jpeg;base64,${picture}`,
      alt: "A photograph beside its render",
    }),
    make("figcaption", {}, `${index + 1}. At x ${x.toFixed(1)}, y ${y.toFixed(1)} m`),
  );
}
