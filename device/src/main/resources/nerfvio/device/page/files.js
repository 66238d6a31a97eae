// The section with the box's maps and logs.

import { address, command, Refusal, read, upload } from "./api.js";
import { byId, confirmed, make, notify, onUse, sentence, typed, write } from "./dom.js";

const FETCH_PERIOD_MS = 1000;

/** @implements {Tab} */
export class FilesTab {
  /** @type {Files} */
  #files = { max_upload_mb: 0, maps: [], logs: [] };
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
    list("maps", this.#files.maps, (map) => `${map.active} ${map.has_report}`, mapActions);
    list(
      "logs",
      [...this.#files.logs].reverse(),
      () => "",
      (log) => [link("Download", "log", log.name)],
    );
  }

  /** @param {File} file */
  async #upload(file) {
    const name = file.name.replace(/\.nvmap$/, "");
    const limitMb = this.#files.max_upload_mb;
    if (file.size > 1e6 * limitMb) throw new Refusal(`the box takes maps of up to ${limitMb} MB`);
    const replaces = this.#files.maps.some((map) => map.name === name);
    if (replaces && !(await confirmed(`Replace the map ${name}?`, "Replace"))) return;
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
 * @param {(file: T) => string} stateOf
 * @param {(file: T) => HTMLElement[]} actionsOf
 */
function list(id, files, stateOf, actionsOf) {
  const rows = byId(id);
  const key = JSON.stringify(files.map((file) => [file.name, stateOf(file)]));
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
    note.textContent = `${(files[i].bytes / 1e6).toFixed(1)} MB, ${date}`;
  });
}

/** @param {StoredMap} map */
function mapActions({ name, active, has_report: hasReport }) {
  const links = [
    ...(hasReport ? [link("Report", "report", name)] : []),
    link("Download", "map", name),
  ];
  if (active) return [make("span", { class: "tag", "data-state": "ok" }, "✓ In use"), ...links];
  const use = make("button", { type: "button", "aria-label": `Use ${name}` }, "Use");
  const remove = make(
    "button",
    { type: "button", class: "quiet", "aria-label": `Delete ${name}` },
    "Delete",
  );
  onUse(use, async () => {
    await command("load_map", { name });
    return `${name} is now in use.`;
  });
  onUse(remove, async () => {
    if (!(await confirmed(`Delete the map ${name}? This cannot be undone.`, "Delete"))) return;
    await command("delete_map", { name });
    return `${name} is deleted.`;
  });
  return [use, ...links, remove];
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
