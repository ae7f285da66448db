// Calls functions in a worker. www/workers/serve.js is the other end.
//
//   to the worker:    { id, name, args }
//   from the worker:  { id, share } any number of times, then { id, value } or { id, error }

/** @import { Progress } from './types.js' */

/**
 * @typedef {object} PendingCall
 * @property {(value: any) => void} resolve
 * @property {(error: Error) => void} reject
 * @property {Progress} [progress]
 */

/**
 * One for each script. WebKit reads a worker's URL some time after `new Worker`, so they are never
 * revoked.
 * @type {Record<string, string>}
 */
const blobUrls = {};

/**
 * Starts a worker when the viewer comes from another origin than the page, such as a CDN's. A
 * worker cannot start from such a script, but it can start from a blob that imports it.
 * @param {string} name The name of a script in www/workers.
 * @returns {Worker | undefined} Undefined on the page's own origin. There the caller must spell out
 *   `new Worker(new URL(...))`, which is the only form that bundlers follow.
 */
export function crossOriginWorker(name) {
  const here = new URL(import.meta.url);
  if (here.origin === location.origin) return undefined;

  const source = `import ${JSON.stringify(new URL(`../workers/${name}`, here))};`;
  blobUrls[name] ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  return new Worker(blobUrls[name], { type: 'module' });
}

export class Remote {
  #worker;
  #nextId = 0;
  /** @type {Map<number, PendingCall>} */
  #calls = new Map();
  /** @type {Error | undefined} Why the worker was closed, once it has been. */
  #closeReason;

  /** @param {Worker} worker */
  constructor(worker) {
    this.#worker = worker;
    worker.onerror = () => this.close(new Error('a worker could not be started'));
    worker.onmessage = (event) => this.#receive(event.data);
  }

  /**
   * @param {string} name One of the functions that the worker serves.
   * @param {unknown[]} args
   * @param {Progress} [progress]
   * @returns {Promise<any>}
   */
  call(name, args, progress) {
    if (this.#closeReason) return Promise.reject(this.#closeReason);
    return new Promise((resolve, reject) => {
      const id = this.#nextId++;
      this.#calls.set(id, { resolve, reject, progress });
      this.#worker.postMessage({ id, name, args });
    });
  }

  /**
   * Stops the worker at once, whatever it is doing.
   * @param {Error} [reason] What pending and later calls reject with.
   */
  close(reason = new DOMException('cancelled', 'AbortError')) {
    this.#closeReason = reason;
    this.#worker.terminate();
    for (const { reject } of this.#calls.values()) reject(reason);
    this.#calls.clear();
  }

  /** @param {{ id: number, share?: number, value?: unknown, error?: string }} message */
  #receive({ id, share, value, error }) {
    const call = this.#calls.get(id);
    if (share !== undefined) {
      call?.progress?.(share);
      return;
    }
    this.#calls.delete(id);
    if (error === undefined) call?.resolve(value);
    else call?.reject(new Error(error));
  }
}
