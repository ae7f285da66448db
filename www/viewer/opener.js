// Opens a terrain, and keeps trying for as long as its server is only busy or out of reach.

import { messageOf } from './faults.js';
import { TransientError, retryDelayMs } from './fetch.js';

/** @import { Terrain } from './terrain.js' */

/**
 * @typedef {object} Opening
 * @property {(signal: AbortSignal) => Promise<Terrain>} attempt Tries once.
 * @property {(terrain: Terrain) => void} opened
 * @property {(message: string) => void} failed A later attempt may still succeed.
 */

/** A transient failure is reported once it has happened this often. Any other is at once. */
const FAILURES_BEFORE_REPORT = 3;

export class Opener {
  /** @type {AbortController | undefined} */
  #controller;

  /**
   * Tries until it succeeds, fails for good or is cancelled. Cancel any earlier opening first.
   * @param {Opening} opening
   */
  async open({ attempt, opened, failed }) {
    this.#controller = new AbortController();
    const { signal } = this.#controller;

    for (let attempts = 1; !signal.aborted; attempts++) {
      try {
        const terrain = await attempt(signal);
        if (signal.aborted) terrain.close();
        else opened(terrain);
        return;
      } catch (error) {
        if (signal.aborted) return;
        const isTransient = error instanceof TransientError;
        if (!isTransient || attempts >= FAILURES_BEFORE_REPORT) {
          failed(`The terrain could not be loaded: ${messageOf(error)}`);
        }
        if (!isTransient) return;
        await new Promise((resolve) => setTimeout(resolve, retryDelayMs(attempts)));
      }
    }
  }

  cancel() {
    this.#controller?.abort();
  }
}
