// Talks to the box.

const READ_TIMEOUT_MS = 10_000;

/** The error for a request that the box has answered with a refusal. */
export class Refusal extends Error {}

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
 * @template T
 * @param {string} route
 * @param {RequestInit} request
 * @param {Record<string, string>} [query]
 * @returns {Promise<T>}
 */
async function ask(route, request, query) {
  const answer = await fetch(address(route, query), request);
  const body = await answer.json();
  if (!answer.ok) throw new Refusal(body.error);
  return body;
}

/**
 * @template T
 * @param {string} route
 * @returns {Promise<T>}
 */
export function read(route, timeoutMs = READ_TIMEOUT_MS) {
  return ask(route, { signal: AbortSignal.timeout(timeoutMs) });
}

/**
 * Sends one of the commands that MQTT also takes.
 * @param {string} name
 * @returns {Promise<Reply>}
 */
export function command(name, fields = {}) {
  // The box carries out each id once. crypto.randomUUID is missing without TLS.
  const id = `page-${crypto.getRandomValues(new BigUint64Array(1))[0]}`;
  return ask("command", {
    method: "POST",
    body: JSON.stringify({ id, command: name, ...fields }),
  });
}

/**
 * @param {"PUT" | "DELETE"} method
 * @param {string} route
 * @param {Record<string, string>} [query]
 * @param {Blob} [body]
 * @returns {Promise<unknown>}
 */
export function send(method, route, query, body) {
  return ask(route, { method, body }, query);
}

/** @returns {Promise<{findings: Finding[]}>} */
export function examine() {
  return ask("doctor", { method: "POST" });
}

/**
 * Uploads with XMLHttpRequest, since fetch reports no progress.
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
    request.responseType = "json";
    request.upload.onprogress = (sent) => onProgress(sent.loaded / sent.total);
    request.onload = () =>
      request.response?.ok
        ? resolve()
        : reject(new Refusal(request.response?.error ?? request.statusText));
    request.onerror = () => reject(new Error("the upload broke off"));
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
