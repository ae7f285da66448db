// Fetches a terrain's files: a few at a time, in the order asked for, and again after a failure.

/** @import { Manifest, TerrainFiles } from './types.js' */

/** A browser keeps six connections to a host; more requests would only queue, out of our order. */
const PARALLEL = 6;
/** A file that fails this often is reported. It is still tried again. */
const PATIENCE = 4;
const FIRST_DELAY_MS = 200;
const LONGEST_DELAY_MS = 10_000;
/** A request that brings no byte for this long has stalled. */
const STALL_MS = 6000;
/** A server may have to make a terrain before it can describe it, as `terrabit serve` does its synthetic one. */
const MANIFEST_WAIT_MS = 30_000;

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(failures: number) => number} */
export const delayAfter = (failures) =>
  Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS);

/** The server is busy or out of reach, and may answer otherwise next time. */
export class PassingError extends Error {}

/**
 * @param {URL} url
 * @param {RequestInit} [options]
 * @returns {Promise<Uint8Array>}
 */
export async function fetchBytes(url, options = {}) {
  const request = new AbortController();
  const stop = () => request.abort();
  let watchdog = setTimeout(stop, url.pathname.endsWith('.json') ? MANIFEST_WAIT_MS : STALL_MS);
  options.signal?.addEventListener('abort', stop);
  try {
    const lost = () =>
      Promise.reject(
        new PassingError(
          `${url.href} ${request.signal.aborted ? 'stalled' : 'could not be reached'}`,
        ),
      );
    const response = await fetch(url, { ...options, signal: request.signal }).catch(lost);
    if (!response.ok) {
      const mayPass = response.status >= 500 || [408, 429].includes(response.status);
      const message = `${url.href} answered ${response.status}`;
      throw mayPass ? new PassingError(message) : new Error(message);
    }
    /** @type {Uint8Array[]} */
    const parts = [];
    for (
      let reader = response.body?.getReader(), part;
      (part = (await reader?.read().catch(lost))?.value);
    ) {
      parts.push(part);
      clearTimeout(watchdog);
      watchdog = setTimeout(stop, STALL_MS);
    }
    const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
    parts.reduce((start, part) => (bytes.set(part, start), start + part.length), 0);
    return bytes;
  } finally {
    clearTimeout(watchdog);
    options.signal?.removeEventListener('abort', stop);
  }
}

/**
 * @param {string} src A packed terrain's folder, or its manifest.
 * @returns {TerrainFiles}
 */
export function sourceAt(src) {
  const url = new URL(src, document.baseURI);
  if (!url.pathname.endsWith('.json')) url.pathname = url.pathname.replace(/\/?$/, '/terrain.json');
  return {
    url: url.href,
    get: (path, options) => fetchBytes(path === 'terrain.json' ? url : new URL(path, url), options),
  };
}

/** @type {(bytes: Uint8Array) => Manifest} */
export const parseManifest = (bytes) => JSON.parse(new TextDecoder().decode(bytes));

/** @type {(manifest: Manifest) => string} As `Layout::root` in src/hierarchy has it, before the wasm is there. */
export const rootPath = ({ id, width, height }) =>
  `${id}/${32 - Math.clz32(Math.ceil((Math.max(width, height) - 1) / 64) - 1)}-0-0.tbt`;

export class TileLoader {
  bytesFetched = 0;
  #source;
  #receive;
  #changed;
  /** @type {string[]} */
  #wanted = [];
  /** @type {Map<string, AbortController>} */
  #active = new Map();
  /** @type {Set<string>} Here, but not yet in the cache. */
  #decoding = new Set();
  /** @type {Map<string, { count: number, message: string, waiting: boolean }>} */
  #failures = new Map();
  /** Since there was last nothing to fetch. */
  #arrivals = 0;

  /**
   * @param {TerrainFiles} source
   * @param {(path: string, bytes: Uint8Array) => Promise<void>} receive Rejects if the bytes are no good.
   * @param {(failures: number) => void} changed Called after each arrival or failure; it should call `want`.
   */
  constructor(source, receive, changed) {
    this.#source = source;
    this.#receive = receive;
    this.#changed = changed;
  }

  get progress() {
    return this.#wanted.length ? this.#arrivals / (this.#arrivals + this.#wanted.length) : 1;
  }

  /** @returns {string | undefined} Why a file that is wanted keeps failing. */
  get failure() {
    return this.#wanted
      .map((path) => this.#failures.get(path))
      .find((failure) => failure && failure.count >= PATIENCE)?.message;
  }

  /** @type {(path: string) => boolean} */
  isDecoding(path) {
    return this.#decoding.has(path);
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
      if (
        !this.#active.has(path) &&
        !this.#decoding.has(path) &&
        !this.#failures.get(path)?.waiting
      )
        this.#fetch(path);
    }
  }

  /** @param {string} path */
  async #fetch(path) {
    const request = new AbortController();
    let count = this.#failures.get(path)?.count ?? 0;
    this.#active.set(path, request);
    try {
      // After a failure, the browser's cache may hold the damaged copy.
      const bytes = await this.#source.get(path, {
        signal: request.signal,
        cache: count ? 'reload' : 'default',
      });
      if (request.signal.aborted) return;
      this.bytesFetched += bytes.length;
      // The line is free for the next file while this one is decoded.
      this.#active.delete(path);
      this.#decoding.add(path);
      this.want(this.#wanted);
      await this.#receive(path, bytes);
      this.#failures.delete(path);
      [count, this.#arrivals] = [0, this.#arrivals + 1];
    } catch (error) {
      if (request.signal.aborted) return;
      const failure = { count: ++count, message: messageOf(error), waiting: true };
      this.#failures.set(path, failure);
      this.#active.delete(path);
      const retry = () => {
        failure.waiting = false;
        this.want(this.#wanted);
      };
      setTimeout(retry, delayAfter(count));
    }
    this.#decoding.delete(path);
    this.#changed(count);
  }
}
