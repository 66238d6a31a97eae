// A hint of where the box is, and what became of it.

import { command, Refusal } from "./api.js";
import { byId, enable, onUse, typed, write } from "./dom.js";
import { fixed, hintedPose, wordsFor } from "./geometry.js";
import { Picker } from "./picker.js";

/** @import { Plan } from "./plan.js" */

export class Hint {
  /**
   * @param {Plan} plan
   * @param {Known} known is kept up to date by its owner
   */
  constructor(plan, known) {
    const form = typed("hint", HTMLFormElement);
    const picker = new Picker(plan, form);
    onUse(form, async () => {
      const { live, scene } = known;
      if (!live?.odom || !scene)
        throw new Refusal("a hint needs a map, and odometry that has started");
      const place = picker.place();
      const reply = await command("set_pose", hintedPose(place, live.odom, live.mounted, scene));
      if (reply.hint?.state === "outside") return `Outside the map: ${wordsFor(place)}.`;
      form.reset();
      return `The box has the hint: ${wordsFor(place)}.`;
    });
  }

  /** @param {Known} known */
  show({ live, scene }) {
    enable("give-hint", scene !== null);
    const hint = live?.status.hint;
    const [verdict, words] = hint ? outcomeOf(hint) : ["", ""];
    byId("hint-note").dataset.state = verdict;
    write("hint-note", words);
  }
}

/**
 * @param {HintStatus} hint
 * @returns {[verdict: string, words: string]}
 */
function outcomeOf({ state, x, y, distance_m: distanceM }) {
  const hint = `the hint at x ${fixed(x, 2)} m, y ${fixed(y, 2)} m`;
  const distance = `${distanceM?.toFixed(1)} m`;
  switch (state) {
    case "verifying":
      return ["", `The box is comparing its view with the map near ${hint}…`];
    case "found":
      return ["ok", `Found there: the box was ${distance} from ${hint}.`];
    case "elsewhere":
      return ["warn", `Not found there: the box has found itself ${distance} from ${hint}.`];
    case "outside":
      return ["fail", `Outside the map: ${hint} is ${distance} from the survey’s path.`];
    default:
      return ["fail", `Not found there: the view does not fit the map near ${hint}.`];
  }
}
