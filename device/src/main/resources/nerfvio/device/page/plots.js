// The last two minutes.

import uPlot from "uplot";
import { colour, make } from "./dom.js";

const HEIGHT_PX = 120;
const DIGIT_PX = 8;

export class Plot {
  #figure;
  #newest = make("b", {});
  #unit;
  #chart;

  /**
   * @param {HTMLElement} holder
   * @param {string} title
   * @param {string} unit
   */
  constructor(holder, title, unit) {
    this.#unit = unit;
    this.#figure = make("figure", {}, make("figcaption", {}, `${title}: `, this.#newest));
    holder.append(this.#figure);
    const axis = {
      stroke: () => colour("soft"),
      grid: { stroke: () => colour("rule"), width: 1 },
      ticks: { show: false },
    };
    this.#chart = new uPlot(
      {
        width: 200,
        height: HEIGHT_PX,
        legend: { show: false },
        cursor: { show: false },
        scales: {
          x: { time: false },
          y: { range: (_, __, most) => [0, Math.max(1, 1.15 * most)] },
        },
        axes: [
          {
            ...axis,
            size: 26,
            values: (_, ticks) => ticks.map((s) => (s === 0 ? "now" : `${s} s`)),
          },
          {
            ...axis,
            size: (_, labels) =>
              10 + DIGIT_PX * Math.max(3, ...(labels ?? []).map((label) => label.length)),
          },
        ],
        series: [
          {},
          {
            stroke: () => colour("blue"),
            fill: "#5f9bff26",
            width: 1.5,
            points: {
              show: false,
              size: 5,
              fill: () => colour("blue"),
              filter: (chart) => lonePoints(chart.data[1]),
            },
          },
        ],
      },
      [[], []],
      this.#figure,
    );
  }

  /** @param {(number | null)[]} values one a second, oldest first */
  show(values) {
    const newest = values.at(-1) ?? null;
    this.#newest.textContent = newest === null ? "none" : `${newest} ${this.#unit}`;
    this.#chart.setSize({ width: this.#figure.clientWidth, height: HEIGHT_PX });
    this.#chart.setData([values.map((_, i) => i + 1 - values.length), values]);
  }
}

/**
 * The indices of the values with a gap on either side, which no line would show.
 * @param {ArrayLike<number | null | undefined>} values
 */
function lonePoints(values) {
  const has = (/** @type {number} */ i) => typeof values[i] === "number";
  return Array.from(values, (_, i) => i).filter((i) => has(i) && !has(i - 1) && !has(i + 1));
}
