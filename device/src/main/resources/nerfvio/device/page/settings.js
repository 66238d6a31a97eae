// Settings, the restart that applies them, passwords and the certificate.

import { command, Refusal, read } from "./api.js";
import { byId, confirmed, enable, onUse, sentence, typed, write } from "./dom.js";
import { SettingsForm } from "./settings-form.js";

/** @implements {Tab} */
export class SettingsTab {
  #form = new SettingsForm();

  /** @type {SettingsListing | null} */
  #listing = null;

  /** The state of the box for which the listing was fetched. */
  #listedFor = "";

  /** @param {Known} known */
  constructor(known) {
    onUse(byId("settings"), () => this.#save());
    onUse(byId("discard-settings"), async () => {
      this.#forgetEdits();
      return undefined;
    });
    onUse(byId("restart"), () => {
      const status = known.live?.status.settings;
      return restart(status?.pending ?? [], status?.pending_needs_confirmation, status?.trial);
    });
    onUse(byId("keep-settings"), async () => {
      await command("confirm_settings");
      return "Confirmed.";
    });
    onUse(byId("password"), changePassword);
  }

  /** @param {Known} known */
  show({ live }) {
    const listing = this.#listing;
    if (!live || !listing) return;
    const status = live.status.settings;
    const mayAct = !listing.read_only && listing.allowed;
    const [state, words] = summaryOf(status);
    byId("settings-note").dataset.state = state;
    write("settings-note", words);
    // It changes each second, so it stays out of what a screen reader announces.
    write(
      "trial-left",
      status?.trial ? `Unless that changes, the box rolls back in ${status.trial.left_s} s.` : "",
    );
    byId("keep-settings").hidden = !(mayAct && status?.trial?.needs_confirmation);
    enable("restart", mayAct && status !== undefined && !status.restarting);
    enable("change-password", mayAct);
    const edits = this.#form.edits.size;
    byId("settings-bar").hidden = edits === 0;
    write("save-settings", edits === 1 ? "Save 1 change" : `Save ${edits} changes`);
  }

  /** @param {Known} known */
  async fetch({ live }) {
    const status = live?.status.settings;
    const state = JSON.stringify([status?.start_id, status?.pending]);
    if (!live || state === this.#listedFor) return;
    /** @type {SettingsListing} */
    const listing = await read("settings");
    this.#listing = listing;
    this.#listedFor = state;
    this.#form.draw(listing, !listing.read_only && listing.allowed && status !== undefined);
    byId("read-only-note").hidden = !listing.read_only;
    byId("forbidden-note").hidden = listing.allowed;
    byId("certificate").hidden = !listing.fingerprint;
    write("fingerprint", listing.fingerprint ?? "");
    write("tls-note", tlsNote(listing.fingerprint !== null));
  }

  async #save() {
    if (this.#form.edits.size === 0) return undefined;
    const settings = Object.fromEntries(this.#form.edits);
    const { pending = [], needs_confirmation } = await command("set_settings", { settings });
    this.#forgetEdits();
    if (pending.length === 0) return "Saved. The box runs with these values already.";
    return (await restart(pending, needs_confirmation)) ?? "Saved for the next start.";
  }

  #forgetEdits() {
    this.#form.edits.clear();
    this.#listedFor = "";
  }
}

/**
 * @param {string[]} pending
 * @param {boolean} [needsConfirmation]
 * @param {SettingsStatus["trial"]} [trial]
 */
async function restart(pending, needsConfirmation, trial) {
  const question = [
    pending.length > 0 ? `Restart now, to apply ${pending.join(", ")}?` : "Restart the box?",
    "The robot gets no pose until the box has found itself again.",
    trial && "The settings that are on trial will be rolled back.",
    needsConfirmation &&
      "Afterwards open this section again, at the box’s new address if it has one, and press Keep. Otherwise the change is rolled back.",
  ];
  if (!(await confirmed(question.filter(Boolean).join(" "), "Restart"))) return undefined;
  await command("restart");
  return "The box is restarting.";
}

async function changePassword() {
  const form = typed("password", HTMLFormElement);
  const { again, ...fields } = Object.fromEntries(new FormData(form));
  if (again !== fields.new_password) throw new Refusal("the two new passwords differ");
  const { servers = [] } = await command("set_password", fields);
  form.reset();
  return `The password has changed for the ${servers.join(" and the ")}.`;
}

/** @param {SettingsStatus | undefined} status */
function summaryOf(status) {
  if (!status) return ["skip", "This run is a replay or a demo: it cannot restart or be changed."];
  const { trial, pending, changed, rolled_back: rolledBack } = status;
  if (status.restarting) return ["warn", "The box is restarting."];
  if (trial) {
    const why = trial.objections.join(", and ");
    return ["warn", `On trial: ${trial.keys.join(", ")}. ${why && sentence(`so far ${why}`)}`];
  }
  if (pending.length > 0) return ["warn", `A restart will apply ${pending.join(", ")}.`];
  if (rolledBack) {
    return ["fail", `Rolled back: ${rolledBack.keys.join(", ")}. Cause: ${rolledBack.reason}.`];
  }
  return changed.length > 0
    ? ["ok", `Changed and kept: ${changed.join(", ")}.`]
    : ["ok", "The box runs with the settings of its configuration file."];
}

/** @param {boolean} hasCertificate */
function tlsNote(hasCertificate) {
  const pin = "Clients can pin the certificate, whose SHA-256 fingerprint is:";
  if (location.protocol === "https:") {
    return `This connection is encrypted. ${hasCertificate ? pin : ""}`;
  }
  const plain = "This connection is not encrypted, so passwords cross the network in the clear.";
  return `${plain} ${hasCertificate ? pin : "Set http.tls_port for HTTPS."}`;
}
