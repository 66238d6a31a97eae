// Polls the box, and shows the section that the address names.

import { poll, read } from "./api.js";
import { showBanner } from "./banner.js";
import { ChangesTab } from "./changes.js";
import { announceMapChange, byId } from "./dom.js";
import { fetchDrawing } from "./drawing.js";
import { FilesTab } from "./files.js";
import { IncidentsTab } from "./incidents.js";
import { LiveTab } from "./live.js";
import { SettingsTab } from "./settings.js";
import { SetupTab } from "./setup.js";

const LIVE_PERIOD_MS = 200;
const HISTORY_PERIOD_MS = 1000;

/** A box that takes longer to answer counts as stopped. */
const LIVE_TIMEOUT_MS = 2500;

/** @type {Known} */
const known = { live: null, past: null, scene: null, drawing: null };
/** @type {Record<string, Tab>} */
const tabs = {
  live: new LiveTab(known),
  setup: new SetupTab(known),
  incidents: new IncidentsTab(),
  changes: new ChangesTab(),
  files: new FilesTab(known),
  settings: new SettingsTab(known),
};
/** @type {string | null} */
let sceneId = null;

function tabName() {
  const name = location.hash.slice(1);
  return Object.hasOwn(tabs, name) ? name : "live";
}

function showTab() {
  for (const link of document.querySelectorAll("nav a")) {
    const name = String(link.getAttribute("href")).slice(1);
    byId(`${name}-tab`).hidden = name !== tabName();
    if (name === tabName()) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  tabs[tabName()].show(known);
}

/**
 * @param {Live | null} live
 * @param {unknown} [failure] why there is none
 */
function showLive(live, failure) {
  known.live = live;
  if (live?.scene_id !== sceneId) known.past = null;
  if (live && live.scene_id !== sceneId) {
    sceneId = live.scene_id;
    known.scene = null;
    known.drawing = null;
    announceMapChange();
  }
  showBanner(live, failure);
  document.querySelector("main")?.toggleAttribute("inert", !live && !document.hidden);
  tabs[tabName()].show(known);
}

async function fetchScene() {
  const wanted = sceneId;
  if (!known.live || !wanted || known.scene) return;
  /** @type {Scene | null} */
  const scene = await read("scene", 120_000);
  if (wanted === sceneId) known.scene = scene;
}

byId("log-in").onclick = () => location.reload();
addEventListener("hashchange", showTab);
// Polling rests while the page is out of view, so what it last knew is old when it comes back.
document.addEventListener("visibilitychange", () => document.hidden && showLive(null));
showTab();
poll(LIVE_PERIOD_MS, async () => {
  await read("live", LIVE_TIMEOUT_MS).then(
    (live) => showLive(document.hidden ? null : live),
    (failure) => showLive(null, failure),
  );
});
poll(LIVE_PERIOD_MS, () => tabs[tabName()].fetch(known));
poll(HISTORY_PERIOD_MS, fetchScene);
poll(HISTORY_PERIOD_MS, () => fetchDrawing(known));
poll(HISTORY_PERIOD_MS, async () => {
  if (known.live) known.past = await read("history");
});
