// The section with the box's maps, recordings and logs.

import { address, command, Refusal, read, upload } from "./api.js";
import { byId, confirmed, make, notify, onUse, prompted, sentence, typed, write } from "./dom.js";

const FETCH_PERIOD_MS = 1000;

/** @implements {Tab} */
export class FilesTab {
  /** @type {Files} */
  #files = { max_upload_mb: 0, maps: [], recordings: [], logs: [] };
  #dueMs = 0;

  /** @param {Known} known is kept up to date by its owner */
  constructor(known) {
    const chooser = typed("upload", HTMLInputElement);
    byId("choose-map").onclick = () =>
      chooser.hasAttribute("aria-disabled") ? notify("Wait for the upload.") : chooser.click();
    onUse(chooser, async () => {
      const file = chooser.files?.[0];
      chooser.value = "";
      return file && this.#upload(file);
    });
    onUse(byId("switch-log"), async () => {
      const isLogging = known.live?.status.log.file;
      await command(isLogging ? "stop_log" : "start_log");
      return isLogging ? "The log is complete." : "Logging.";
    });
  }

  /** @param {Known} known */
  show({ live }) {
    if (!live) return;
    const { log, map } = live.status;
    const tags = (live.status.tag_faults ?? []).map(
      (tag) => ` Tag ${tag.id} is not believed: ${tag.problem}.`,
    );
    const logging = log.file
      ? `Writing ${log.file}.`
      : "A log holds the images, the IMU and the poses. Foxglove opens it.";
    write("switch-log", log.file ? "Stop the log" : "Start a log");
    write("logs-note", log.problem ? sentence(log.problem) : logging);
    write(
      "maps-note",
      map.problem
        ? sentence(map.problem)
        : map.name
          ? `${map.name} is in use.${tags.join("")}`
          : "No map is in use.",
    );
  }

  /** @param {Known} known */
  async fetch({ live }) {
    if (!live || performance.now() < this.#dueMs) return;
    this.#dueMs = performance.now() + FETCH_PERIOD_MS;
    this.#files = await read("files");
    const { maps, recordings, logs } = this.#files;
    list("maps", maps, mapActions);
    list("recordings", recordings, (recording) => [deletion("recording", recording)]);
    list("logs", [...logs].reverse(), (log) => [
      link("Download", "log", log.name),
      deletion("log", log),
    ]);
    const totalBytes = recordings.reduce((sum, recording) => sum + recording.bytes, 0);
    write(
      "recordings-note",
      recordings.length
        ? `They take ${size(totalBytes)}. A map does not need its recording, except to be built again.`
        : "A survey leaves its recording here.",
    );
  }

  /** @param {File} file */
  async #upload(file) {
    const name = file.name.replace(/\.nvmap$/, "");
    const limitMb = this.#files.max_upload_mb;
    if (file.size > 1e6 * limitMb) throw new Refusal(`the box takes maps of up to ${limitMb} MB`);
    const replaces = this.#files.maps.some((map) => map.name === name);
    const question = `Replace the map ${name}? If this is another map, its floor plan and backups go.`;
    if (replaces && !(await confirmed(question, "Replace"))) return;
    const bar = typed("uploaded", HTMLProgressElement);
    bar.hidden = false;
    try {
      await upload(name, file, replaces, (share) => bar.setAttribute("value", String(share)));
    } finally {
      bar.hidden = true;
    }
    return `${name} is whole, and stored.`;
  }
}

/**
 * Rows are made anew only when their buttons change, so the keyboard's focus stays.
 * @template {StoredFile} T
 * @param {string} id
 * @param {T[]} files
 * @param {(file: T) => HTMLElement[]} actionsOf
 */
function list(id, files, actionsOf) {
  const rows = byId(id);
  const key = JSON.stringify(files.map((file) => ({ ...file, bytes: 0, modified_ms: 0 })));
  if (rows.dataset.key !== key) {
    rows.dataset.key = key;
    if (rows.contains(document.activeElement)) rows.focus();
    rows.replaceChildren(
      ...files.map((file) =>
        make(
          "li",
          {},
          make("div", {}, make("b", {}, file.name), make("small", {})),
          ...actionsOf(file),
        ),
      ),
    );
  }
  rows.querySelectorAll("small").forEach((note, i) => {
    const date = new Date(files[i].modified_ms).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "short",
    });
    note.textContent = `${size(files[i].bytes)}, ${date}`;
  });
}

/** @param {number} bytes */
function size(bytes) {
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** @param {StoredMap} map */
function mapActions({ name, in_use: isInUse, has_report: hasReport, holds_report: holdsReport }) {
  const always = [
    ...(hasReport ? [link("Report", "report", name)] : []),
    link("Download", "map", name),
    button("Rename", name, async () => {
      const newName = await prompted(`Rename the map ${name} to:`, "Rename", name);
      if (newName === null || newName === name) return undefined;
      await command("rename_map", { name, new_name: newName });
      return `${name} is now called ${newName}.`;
    }),
  ];
  if (isInUse) return [inUse(), ...always];
  const use = button("Use", name, async () => {
    await command("load_map", { name });
    return `${name} is now in use.`;
  });
  use.classList.remove("quiet");
  const report = hasReport && !holdsReport ? "report, " : "";
  const lost = `Its ${report}places, floor plan and backups go with it, and a download does not hold those.`;
  return [use, ...always, deleteButton("map", name, lost)];
}

/**
 * @param {"recording" | "log"} kind
 * @param {StoredFile} file
 */
function deletion(kind, { name, in_use: isInUse }) {
  return isInUse ? inUse() : deleteButton(kind, name, "");
}

/**
 * @param {"map" | "recording" | "log"} kind
 * @param {string} name
 * @param {string} warning
 */
function deleteButton(kind, name, warning) {
  return button("Delete", name, async () => {
    const question = `Delete the ${kind} ${name}? This cannot be undone. ${warning}`;
    if (!(await confirmed(question, "Delete"))) return undefined;
    await command(`delete_${kind}`, { name });
    return `${name} is deleted.`;
  });
}

function inUse() {
  return make("span", { class: "tag", "data-state": "ok" }, "✓ In use");
}

/**
 * @param {string} label
 * @param {string} name of the file
 * @param {() => Promise<string | undefined>} action
 */
function button(label, name, action) {
  const attributes = { type: "button", class: "quiet", "aria-label": `${label} ${name}` };
  const control = make("button", attributes, label);
  onUse(control, action);
  return control;
}

/**
 * @param {string} label
 * @param {string} route
 * @param {string} name
 */
function link(label, route, name) {
  const anchor = make(
    "a",
    { class: "button quiet", href: address(route, { name }), "aria-label": `${label} ${name}` },
    label,
  );
  if (route === "report") anchor.target = "_blank";
  else anchor.download = "";
  return anchor;
}
