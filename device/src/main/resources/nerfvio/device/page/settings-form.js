// The settings as fields, by section, and what the user has typed into them.

import { byId, make, sentence, typed } from "./dom.js";

const LOCKS = {
  mqtt: "",
  page: "",
  file: "Only the configuration file can change it.",
  command_line: "The command line sets it.",
};

export class SettingsForm {
  /**
   * What differs from the box's settings. Null stands for the configuration file's value.
   * @type {Map<string, string | null>}
   */
  edits = new Map();

  /** @type {Set<string>} */
  #openSections = new Set();

  constructor() {
    byId("find-setting").addEventListener("input", () => this.#filter());
  }

  /**
   * Keeps the edits.
   * @param {SettingsListing} listing
   * @param {boolean} mayChange
   */
  draw({ settings, help }, mayChange) {
    /** @type {Map<string, HTMLElement>} */
    const sections = new Map();
    for (const [key, setting] of Object.entries(settings)) {
      const name = key.includes(".") ? key.slice(0, key.indexOf(".")) : "general";
      const section = sections.get(name) ?? this.#section(name, help[name]);
      sections.set(name, section);
      section.append(this.#row(key, setting, help[key], mayChange));
    }
    byId("setting-list").replaceChildren(...sections.values());
    this.#filter();
  }

  /**
   * @param {string} name
   * @param {string} [help]
   */
  #section(name, help = "") {
    const summary = make("summary", {}, make("b", {}, name), " ", make("small", {}, help));
    const section = make("details", { "data-name": name }, summary);
    summary.addEventListener("click", () => {
      if (section.open) this.#openSections.delete(name);
      else this.#openSections.add(name);
    });
    return section;
  }

  /**
   * @param {string} key
   * @param {Setting} setting
   * @param {string | undefined} help
   * @param {boolean} mayChange
   */
  #row(key, setting, help, mayChange) {
    const saved = setting.pending ?? setting.value;
    const lock = LOCKS[setting.set_by];
    const field = fieldFor(key, saved);
    field.value = this.edits.has(key) ? (this.edits.get(key) ?? setting.in_file ?? "") : saved;
    field.disabled = !mayChange || lock !== "";
    const row = make(
      "div",
      { class: "setting", "data-words": `${key} ${help ?? ""}`.toLowerCase() },
      make("label", { for: field.id }, key),
      field,
      make("small", {}, [help && `${help}.`, lock, historyOf(setting)].filter(Boolean).join(" ")),
    );
    /** @param {string | null} value */
    const edit = (value) => {
      if (value === saved) this.edits.delete(key);
      else this.edits.set(key, value);
      row.toggleAttribute("data-edited", this.edits.has(key));
    };
    row.toggleAttribute("data-edited", this.edits.has(key));
    field.addEventListener("input", () => edit(field.value.trim()));
    const inFile = setting.in_file;
    if (inFile !== undefined && inFile !== saved && !field.disabled) {
      const reset = make("button", { type: "button", class: "quiet" }, "Use the file’s value");
      reset.addEventListener("click", () => {
        field.value = inFile;
        edit(null);
      });
      row.append(reset);
    }
    return row;
  }

  #filter() {
    const words = typed("find-setting", HTMLInputElement).value.trim().toLowerCase();
    for (const section of byId("setting-list").querySelectorAll("details")) {
      const rows = [...section.querySelectorAll("div")];
      for (const row of rows) row.hidden = !row.dataset.words?.includes(words);
      section.hidden = rows.every((row) => row.hidden);
      section.open = words !== "" || this.#openSections.has(section.dataset.name ?? "");
    }
  }
}

/**
 * @param {string} key
 * @param {string} value
 */
function fieldFor(key, value) {
  const id = `setting-${key.replaceAll(".", "-")}`;
  const flags = ["true", "false"];
  return flags.includes(value)
    ? make("select", { id }, ...flags.map((flag) => make("option", {}, flag)))
    : make("input", {
        id,
        placeholder: "Not set",
        autocomplete: "off",
        autocapitalize: "off",
        spellcheck: "false",
      });
}

/** @param {Setting} setting */
function historyOf({ value, pending, in_file: inFile }) {
  const shown = (/** @type {string} */ text) => (text === "" ? "not set" : text);
  if (pending !== undefined) return sentence(`until a restart it is ${shown(value)}`);
  return inFile === undefined ? "" : sentence(`in the configuration file it is ${shown(inFile)}`);
}
