// Talks to the box.

const READ_TIMEOUT_MS = 10_000;
const COMMAND_TIMEOUT_MS = 15_000;

/** For what reads or writes a whole map, a recording or an image. */
const LONG_TIMEOUT_MS = 60_000;
const LONG_COMMANDS = /_map$|_origin$|_survey$|_recording$|^fit_/;

/** Each further request with an old password would count as a wrong guess. */
let isLoggedOut = false;

/** The error for a request that the box has answered with a refusal. */
export class Refusal extends Error {}

/** The error for every request, once the box has stopped taking the browser's password. */
export class LoggedOut extends Error {}

/** Tells the box not to have the browser ask for a password, which would hold the request. */
const FROM_SCRIPT = { "X-Requested-With": "nerfvio" };

/**
 * Builds a URL from the origin, since a browser refuses to fetch an address that holds the login.
 * @param {string} route
 * @param {Record<string, string>} [query]
 */
export function address(route, query = {}) {
  const url = new URL(`api/${route}`, location.origin + location.pathname);
  url.search = new URLSearchParams(query).toString();
  return url.href;
}

/**
 * @param {number} status
 * @param {{error?: string} | null} body
 */
function failureOf(status, body) {
  isLoggedOut ||= status === 401;
  return isLoggedOut ? new LoggedOut() : new Refusal(body?.error ?? `HTTP status ${status}`);
}

/**
 * @param {string} route
 * @param {RequestInit} request
 * @param {number} timeoutMs
 * @param {Record<string, string>} [query]
 */
async function answerTo(route, request, timeoutMs, query) {
  if (isLoggedOut) throw new LoggedOut();
  const signal = AbortSignal.timeout(timeoutMs);
  const answer = await fetch(address(route, query), { ...request, headers: FROM_SCRIPT, signal });
  if (!answer.ok) throw failureOf(answer.status, await answer.json().catch(() => null));
  return answer;
}

/**
 * @template T
 * @param {Parameters<typeof answerTo>} request
 * @returns {Promise<T>}
 */
async function ask(...request) {
  return (await answerTo(...request)).json();
}

/**
 * @template T
 * @param {string} route
 * @returns {Promise<T>}
 */
export function read(route, timeoutMs = READ_TIMEOUT_MS) {
  return ask(route, {}, timeoutMs);
}

/** @param {string} route */
export async function readImage(route) {
  return createImageBitmap(await (await answerTo(route, {}, LONG_TIMEOUT_MS)).blob());
}

/**
 * Sends one of the commands that MQTT also takes.
 * @param {string} name
 * @returns {Promise<Reply>}
 */
export function command(name, fields = {}) {
  // The box carries out each id once. crypto.randomUUID is missing without TLS.
  const id = `page-${crypto.getRandomValues(new BigUint64Array(1))[0]}`;
  const body = JSON.stringify({ id, command: name, ...fields });
  const timeoutMs = LONG_COMMANDS.test(name) ? LONG_TIMEOUT_MS : COMMAND_TIMEOUT_MS;
  return ask("command", { method: "POST", body }, timeoutMs);
}

/**
 * @param {"PUT" | "DELETE"} method
 * @param {string} route
 * @param {Record<string, string>} [query]
 * @param {Blob} [body]
 * @returns {Promise<unknown>}
 */
export function send(method, route, query, body) {
  return ask(route, { method, body }, LONG_TIMEOUT_MS, query);
}

/** @returns {Promise<{findings: Finding[]}>} */
export function examine() {
  return ask("doctor", { method: "POST" }, LONG_TIMEOUT_MS);
}

/**
 * Uploads with XMLHttpRequest, since fetch reports no progress. It gives up when that stalls.
 * @param {string} name
 * @param {File} file
 * @param {boolean} replace
 * @param {(share: number) => void} onProgress
 * @returns {Promise<void>}
 */
export function upload(name, file, replace, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", address("map", { name, replace: String(replace) }));
    for (const header of Object.entries(FROM_SCRIPT)) request.setRequestHeader(...header);
    request.responseType = "json";
    const awaitProgress = () => setTimeout(() => request.abort(), LONG_TIMEOUT_MS);
    let stall = awaitProgress();
    request.upload.onprogress = (sent) => {
      clearTimeout(stall);
      stall = awaitProgress();
      onProgress(sent.loaded / sent.total);
    };
    request.onloadend = () => {
      clearTimeout(stall);
      if (request.response?.ok) resolve();
      else if (request.status === 0) reject(new Error("the upload broke off"));
      else reject(failureOf(request.status, request.response));
    };
    request.send(file);
  });
}

/**
 * Runs the task again and again while the page is in view, never two at once. A failure is no
 * reason to stop: the banner says when the box is away.
 * @param {number} periodMs
 * @param {() => Promise<void>} task
 */
export async function poll(periodMs, task) {
  for (;;) {
    if (!document.hidden) await task().catch(console.debug);
    await new Promise((resume) => setTimeout(resume, periodMs));
  }
}

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
}
