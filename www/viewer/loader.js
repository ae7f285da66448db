// Fetches a terrain's tiles: a few at a time, in the order asked for, and again after a failure.
//
//   wanted --> fetching --> decoding --> in the cache
//     ^           |            |
//     +-- delay --+-- failed --+

import { messageOf } from './faults.js';
import { retryDelayMs } from './fetch.js';

/** @import { TerrainFiles } from './types.js' */

/**
 * @typedef {object} LoaderEvents
 * @property {(path: string, bytes: Uint8Array) => Promise<void>} receive Decodes a file into the
 *   cache. It rejects if the bytes are no good.
 * @property {(failures: number) => void} finished A file has arrived, or has failed so many times
 *   in a row. Either may change what is needed, so this should lead to a call of `want`.
 */

/**
 * @typedef {object} Failure
 * @property {number} count How often the file has failed in a row.
 * @property {string} message Why it failed last.
 * @property {boolean} isDelayed Whether it is too soon to try again.
 */

/** A browser keeps six connections to a host. More requests would queue there, in its own order. */
const MAX_REQUESTS = 6;
/** A file that fails this often is reported. It is still tried again. */
const FAILURES_BEFORE_REPORT = 4;

export class TileLoader {
  bytesFetched = 0;
  #files;
  #events;
  /** @type {string[]} Paths, the most urgent first. */
  #wanted = [];
  /** @type {Map<string, AbortController>} */
  #fetching = new Map();
  /** @type {Set<string>} */
  #decoding = new Set();
  /** @type {Map<string, Failure>} */
  #failures = new Map();
  /** How many files have arrived since nothing was last wanted. */
  #arrivals = 0;

  /**
   * @param {TerrainFiles} files
   * @param {LoaderEvents} events
   */
  constructor(files, events) {
    this.#files = files;
    this.#events = events;
  }

  /** @returns {number} The share that has arrived of the files known to be needed. */
  get progress() {
    if (this.#wanted.length === 0) return 1;
    return this.#arrivals / (this.#arrivals + this.#wanted.length);
  }

  /** @returns {boolean} Whether every connection is in use, and more files wait for one. */
  get hasBacklog() {
    const underWay = this.#fetching.size + this.#decoding.size;
    return this.#fetching.size >= MAX_REQUESTS && this.#wanted.length > underWay;
  }

  /** @returns {string} Why a file that is wanted keeps failing. It is empty if none does. */
  get failure() {
    for (const path of this.#wanted) {
      const failure = this.#failures.get(path);
      if (failure && failure.count >= FAILURES_BEFORE_REPORT) return failure.message;
    }
    return '';
  }

  /** @type {(path: string) => boolean} Whether a file is here, but not yet in the cache. */
  isDecoding(path) {
    return this.#decoding.has(path);
  }

  /**
   * Says what is needed now. Requests for anything else are cancelled.
   * @param {string[]} paths The most urgent first.
   */
  want(paths) {
    this.#wanted = paths;
    if (paths.length === 0) this.#arrivals = 0;

    for (const [path, request] of this.#fetching) {
      if (paths.includes(path)) continue;
      request.abort();
      this.#fetching.delete(path);
    }

    for (const path of paths) {
      if (this.#fetching.size >= MAX_REQUESTS) break;
      const isUnderWay = this.#fetching.has(path) || this.#decoding.has(path);
      if (!isUnderWay && !this.#failures.get(path)?.isDelayed) this.#load(path);
    }
  }

  /** @param {string} path */
  async #load(path) {
    const request = new AbortController();
    const { signal } = request;
    let failures = this.#failures.get(path)?.count ?? 0;
    this.#fetching.set(path, request);

    try {
      // After a failure, the browser's cache may hold the damaged copy.
      const cache = failures > 0 ? 'reload' : 'default';
      const bytes = await this.#files.get(path, { signal, cache });
      if (signal.aborted) return;
      this.bytesFetched += bytes.length;

      // The connection is free for the next file while this one is decoded.
      this.#fetching.delete(path);
      this.#decoding.add(path);
      this.want(this.#wanted);
      await this.#events.receive(path, bytes);

      this.#failures.delete(path);
      failures = 0;
      this.#arrivals += 1;
      this.#wanted = this.#wanted.filter((other) => other !== path);
    } catch (error) {
      if (signal.aborted) return;
      failures += 1;
      this.#fetching.delete(path);
      this.#retryLater(path, { count: failures, message: messageOf(error), isDelayed: true });
    }

    this.#decoding.delete(path);
    this.#events.finished(failures);
  }

  /** @type {(path: string, failure: Failure) => void} */
  #retryLater(path, failure) {
    this.#failures.set(path, failure);
    setTimeout(() => {
      failure.isDelayed = false;
      this.want(this.#wanted);
    }, retryDelayMs(failure.count));
  }
}
