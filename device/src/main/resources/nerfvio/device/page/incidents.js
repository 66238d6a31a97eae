// The section that lists what has gone wrong, and marks it on the plan.

import { address, read } from "./api.js";
import { byId, make, sentence, write } from "./dom.js";
import { shownPose } from "./geometry.js";
import { groundOfScene } from "./ground.js";
import { Plan } from "./plan.js";

/** @import { Pin } from "./plan.js" */
/**
 * @typedef {object} Incident
 * @property {number} number
 * @property {keyof typeof KINDS} kind
 * @property {string} time
 * @property {string} cause
 * @property {string | null} map
 * @property {{x: number, y: number} | null} position
 * @property {string | null} log
 * @property {boolean} has_log
 * @property {boolean} in_active_map
 */

const PERIOD_MS = 2000;
const PAGE_ROWS = 25;

/** Each kind's name for people, and its colour. */
const KINDS = {
  lost: ["Lost", "red"],
  coasting: ["Coasting", "orange"],
  sensor_fault: ["Sensor fault", "orange"],
  stall: ["Stuck", "red"],
  restart: ["Restart", "text"],
};

/** @implements {Tab} */
export class IncidentsTab {
  #plan = new Plan(byId("incidents-plan"), "The floor plan, with the incidents' numbers");
  /** @type {Incident[]} */
  #incidents = [];
  #shown = PAGE_ROWS;
  #dueMs = 0;

  constructor() {
    byId("older-incidents").onclick = () => {
      this.#shown += PAGE_ROWS;
      this.#list();
    };
  }

  /** @param {Known} known */
  show({ live, scene, drawing }) {
    this.#plan.show({
      ground: scene && groundOfScene(scene, drawing),
      trail: [],
      pose: shownPose(live),
      mounted: live?.mounted ?? false,
      pins: this.#incidents.slice(0, this.#shown).flatMap(pinsOf).reverse(),
    });
    const problem = live?.status.incidents.problem;
    write(
      "incidents-note",
      problem
        ? sentence(`they are kept only in memory: ${problem}`)
        : this.#incidents.length
          ? "Each log holds the 30 s before its incident."
          : "Nothing has gone wrong so far.",
    );
  }

  /** @param {Known} known */
  async fetch({ live }) {
    if (!live || performance.now() < this.#dueMs) return;
    this.#dueMs = performance.now() + PERIOD_MS;
    /** @type {{incidents: Incident[]}} */
    const { incidents } = await read("incidents");
    // Rows are made anew only after a change, so the keyboard's focus stays.
    if (JSON.stringify(incidents) === JSON.stringify(this.#incidents)) return;
    this.#incidents = incidents;
    this.#list();
  }

  #list() {
    byId("incidents").replaceChildren(...this.#incidents.slice(0, this.#shown).map(rowOf));
    byId("older-incidents").hidden = this.#incidents.length <= this.#shown;
  }
}

/**
 * @param {Incident} incident
 * @returns {Pin[]}
 */
function pinsOf({ number, kind, position, in_active_map: isHere }) {
  return position && isHere
    ? [{ at: [position.x, position.y], label: String(number), colour: KINDS[kind][1] }]
    : [];
}

/** @param {Incident} incident */
function rowOf(incident) {
  const { number, kind, time, cause, log } = incident;
  const date = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  const words = make(
    "div",
    {},
    make("b", {}, `${number}. ${KINDS[kind][0]}`),
    make("span", {}, sentence(cause)),
    make("small", {}, [date, ...whereabouts(incident)].join(" · ")),
  );
  if (!log || !incident.has_log) return make("li", {}, words);
  const link = {
    class: "button quiet",
    href: address("log", { name: log }),
    download: "",
    "aria-label": `Download the log of incident ${number}`,
  };
  return make("li", {}, words, make("a", link, "Log"));
}

/** @param {Incident} incident */
function whereabouts({ map, position, in_active_map: isHere }) {
  if (!map) return [];
  if (!position) return [map];
  const place = `x ${position.x.toFixed(1)}, y ${position.y.toFixed(1)} m`;
  return [map, isHere ? place : `${place}, not on this plan`];
}
