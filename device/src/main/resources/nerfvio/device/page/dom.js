// Small helpers. Text from the box or its user only ever becomes text nodes.

import { LoggedOut, Refusal } from "./api.js";

const NOTICE_MS = 7000;
let noticeTimer = 0;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} ${id}`);
  return found;
}

/** @param {string} id */
export function byId(id) {
  return typed(id, HTMLElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * Leaves equal text alone, or a screen reader would say it again.
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * @param {string} id
 * @param {boolean} enabled
 */
export function enable(id, enabled) {
  typed(id, HTMLButtonElement).disabled = !enabled;
}

/** @param {string} text */
export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
}

/** @param {string} name of a colour in page.css */
export function colour(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

export function hasFingers() {
  return matchMedia("(pointer: coarse)").matches;
}

/** @param {HTMLCanvasElement} canvas */
export function penOf(canvas) {
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("this browser cannot draw");
  return pen;
}

/** @param {() => void} listener runs when another map, or another frame of it, is put to use */
export function onMapChange(listener) {
  document.addEventListener("mapchange", listener);
}

export function announceMapChange() {
  document.dispatchEvent(new Event("mapchange"));
}

/** @param {string} text */
export function notify(text) {
  write("notice", text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => write("notice", ""), NOTICE_MS);
}

/**
 * Binds an action to a button or form, runs one at a time, and shows the result.
 * @param {HTMLElement} control
 * @param {() => Promise<string | undefined>} action returns what to tell the user
 */
export function onUse(control, action) {
  const isForm = control instanceof HTMLFormElement;
  const kind = isForm ? "submit" : control instanceof HTMLInputElement ? "change" : "click";
  control.addEventListener(kind, async (event) => {
    event.preventDefault();
    const button = (event instanceof SubmitEvent && event.submitter) || control;
    // The attribute "disabled" is avoided, since it would take the keyboard's focus away.
    if (button.getAttribute("aria-disabled")) return;
    button.setAttribute("aria-disabled", "true");
    await attempt(action);
    button.removeAttribute("aria-disabled");
  });
}

/**
 * Runs an action, and shows its result or its failure.
 * @param {() => Promise<string | undefined>} action returns what to tell the user
 */
export async function attempt(action) {
  try {
    notify((await action()) ?? "");
  } catch (failure) {
    notify(wordsForFailure(failure));
  }
}

/** @param {unknown} failure */
function wordsForFailure(failure) {
  if (failure instanceof Refusal) return `Refused: ${failure.message}.`;
  if (failure instanceof LoggedOut) return "The password has changed: log in again.";
  return failure instanceof DOMException && failure.name === "TimeoutError"
    ? "The box did not answer in time. It may still do what you asked, so look before you try again."
    : "The box did not answer.";
}

/**
 * @param {string} question
 * @param {string} action the label of the button that agrees
 * @returns {Promise<boolean>}
 */
export function confirmed(question, action) {
  const dialog = typed("question", HTMLDialogElement);
  write("question-text", question);
  write("agree", action);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }),
  );
}

/**
 * Asks for a name, and gives null if the user cancels.
 * @param {string} question
 * @param {string} action the label of the button that agrees
 * @param {string} name to start from
 */
export async function prompted(question, action, name) {
  const field = typed("answer", HTMLInputElement);
  field.value = name;
  field.hidden = false;
  field.onkeydown = (event) => {
    // Enter would press the form's first button, which cancels.
    if (event.key !== "Enter") return;
    event.preventDefault();
    byId("agree").click();
  };
  const agreed = confirmed(question, action);
  field.focus();
  field.select();
  const answer = (await agreed) ? field.value.trim() : null;
  field.hidden = true;
  return answer;
}
