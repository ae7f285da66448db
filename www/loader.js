// Fetches a terrain's files: a few at a time, in the order asked for, and again after a failure.

/** A browser keeps six connections to a host; more requests would only queue, out of our order. */
const PARALLEL = 6;
/** A tile that fails this often is reported. It is still tried again. */
const PATIENCE = 4;
const FIRST_DELAY_MS = 200;
const LONGEST_DELAY_MS = 10_000;

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * @param {URL} url
 * @param {RequestInit} [options]
 * @returns {Promise<Uint8Array>}
 */
export async function fetchBytes(url, options) {
  const response = await fetch(url, options).catch(() => Promise.reject(new Error(`${url.href} could not be reached`)));
  if (!response.ok) throw new Error(`${url.href} answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/**
 * @param {string} src A packed terrain's folder, or its manifest.
 * @returns {URL}
 */
export function manifestUrl(src) {
  const url = new URL(src, document.baseURI);
  if (!url.pathname.endsWith('.json')) url.pathname = url.pathname.replace(/\/?$/, '/terrain.json');
  return url;
}

export class TileLoader {
  bytesFetched = 0;
  #base;
  #receive;
  #changed;
  /** @type {string[]} */
  #wanted = [];
  /** @type {Map<string, AbortController>} */
  #active = new Map();
  /** @type {Map<string, { count: number, message: string, waiting: boolean }>} */
  #failures = new Map();
  /** Since there was last nothing to fetch. */
  #arrivals = 0;

  /**
   * @param {URL} base
   * @param {(path: string, bytes: Uint8Array) => void} receive Throws if the bytes are no good.
   * @param {() => void} changed Called after each arrival or failure; it should call `want`.
   */
  constructor(base, receive, changed) {
    this.#base = base;
    this.#receive = receive;
    this.#changed = changed;
  }

  get progress() {
    return this.#wanted.length ? this.#arrivals / (this.#arrivals + this.#wanted.length) : 1;
  }

  /** @returns {string | undefined} Why a tile that is wanted keeps failing. */
  get failure() {
    return this.#wanted.map((path) => this.#failures.get(path)).find((failure) => failure && failure.count >= PATIENCE)
      ?.message;
  }

  /** @param {string[]} paths All that is wanted now, the most urgent first. Other requests are cancelled. */
  want(paths) {
    this.#wanted = paths;
    if (paths.length === 0) this.#arrivals = 0;
    for (const [path, request] of this.#active) {
      if (paths.includes(path)) continue;
      request.abort();
      this.#active.delete(path);
    }
    for (const path of paths) {
      if (this.#active.size >= PARALLEL) break;
      if (!this.#active.has(path) && !this.#failures.get(path)?.waiting) this.#fetch(path);
    }
  }

  /** @param {string} path */
  async #fetch(path) {
    const request = new AbortController();
    const failures = this.#failures.get(path)?.count ?? 0;
    this.#active.set(path, request);
    try {
      // After a failure, the browser's cache may hold the damaged copy.
      const bytes = await fetchBytes(new URL(path, this.#base), {
        signal: request.signal,
        cache: failures ? 'reload' : 'default',
      });
      if (request.signal.aborted) return;
      this.bytesFetched += bytes.length;
      this.#receive(path, bytes);
      this.#failures.delete(path);
      this.#arrivals += 1;
    } catch (error) {
      if (request.signal.aborted) return;
      const failure = { count: failures + 1, message: messageOf(error), waiting: true };
      this.#failures.set(path, failure);
      const retry = () => {
        failure.waiting = false;
        this.want(this.#wanted);
      };
      setTimeout(retry, Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS));
    }
    this.#active.delete(path);
    this.#changed();
  }
}
