// A survey, from its start to its map.

import { command, read } from "./api.js";
import { byId, confirmed, onUse, sentence, typed, write } from "./dom.js";
import { groundOfCoverage } from "./ground.js";
import { adviceFor, pinsOf } from "./guide.js";
import { Plan } from "./plan.js";

export class Survey {
  #plan = new Plan(byId("coverage"), "What the survey has seen, from above");
  /** @type {Walk | null} */
  #walk = null;

  constructor() {
    onUse(byId("start-survey"), async () => {
      const name = typed("survey-name", HTMLInputElement).value.trim() || undefined;
      await command("start_survey", { name, extend: typed("extend", HTMLInputElement).checked });
      typed("start-survey", HTMLFormElement).reset();
      return "Recording. Start walking.";
    });
    onUse(byId("finish-survey"), async () => {
      await command("finish_survey", {
        minutes: typed("minutes", HTMLInputElement).valueAsNumber || undefined,
      });
      return "The map is being built.";
    });
    onUse(byId("cancel-survey"), async () => {
      if (!(await confirmed("Delete this survey’s recording? The map in use stays.", "Discard")))
        return;
      await command("cancel_survey");
      return "The survey is discarded.";
    });
  }

  /** @param {Known} known */
  show({ live }) {
    const isRecording = live?.status.survey.state === "recording";
    const walk = this.#walk;
    this.#plan.show({
      ground: walk && groundOfCoverage(walk.coverage),
      trail: walk?.path ?? [],
      pins: walk ? pinsOf(walk, isRecording) : [],
      pose: isRecording ? live.odom : null,
      mounted: live?.mounted ?? false,
    });
    if (!live) return;
    const { survey } = live.status;
    write("survey-note", noteFor(survey));
    const [verdict, advice] =
      walk && isRecording && !survey.problem ? adviceFor(walk, live.odom) : ["", ""];
    byId("survey-advice").dataset.state = verdict;
    byId("survey-advice").hidden = !isRecording;
    write("survey-advice", advice);
    write("coverage-note", walk && (isRecording || walk.frames > 0) ? figuresOf(walk) : "");
    write("build-left", timeLeft(survey.left_s));
    write("build-stage", survey.progress ?? "");
    typed("built", HTMLProgressElement).value = survey.built_share ?? 0;
    typed("extend", HTMLInputElement).disabled = !live.scene_id;
    const hadFocus = byId("start-survey").contains(document.activeElement);
    byId("start-survey").hidden = survey.state !== "idle";
    byId("finish-survey").hidden = survey.state === "idle";
    byId("finish").hidden = byId("minutes-field").hidden = survey.state === "building";
    byId("building").hidden = survey.state !== "building";
    if (hadFocus && isRecording) byId("survey-note").focus();
  }

  async fetch() {
    this.#walk = await read("coverage");
  }
}

/** @param {Walk} walk */
function figuresOf({ coverage, walked_m: walkedM, frames, dropped_frames: dropped }) {
  const areaM2 = (coverage.open.length + coverage.surface.length) * coverage.cell_m ** 2;
  return `${areaM2.toFixed(1)} m² seen, ${walkedM.toFixed(1)} m walked. ${frames} frames recorded, ${dropped} dropped.`;
}

/** @param {number | null | undefined} leftS */
function timeLeft(leftS) {
  if (typeof leftS !== "number") return "Working out how long it will take…";
  if (leftS < 60) return "Less than a minute is left.";
  const minutes = Math.round(leftS / 60);
  const time =
    minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `About ${time} left for the whole map.`;
}

/** @param {Status["survey"]} survey */
function noteFor({ state, name, problem }) {
  if (problem)
    return `${name} has stopped. ${sentence(problem)} Build from what was recorded, or discard it.`;
  if (state === "recording")
    return `Recording ${name}. Walk slowly, look at all that the robot will see, and end where you began.`;
  if (state === "building")
    return `Building ${name}. The box changes to it when it is done, with this page open or not.`;
  return "Stand still while the survey starts. Its map is put to use as soon as it is built.";
}
