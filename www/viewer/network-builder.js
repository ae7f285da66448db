// Builds a terrain's QuadTIN network in a worker, the first time that an algorithm needs it.

import { messageOf } from './faults.js';

/** @import { WholeTerrainLoader } from './whole-terrain-loader.js' */

/**
 * @typedef {object} BuilderEvents
 * @property {() => void} progressed
 * @property {(network: Uint8Array) => void} built
 * @property {() => void} ended Called last, whether it was built or not.
 */

/** The progress once the whole terrain has been fetched. */
const FETCHED = 0.3;
/** The progress once the network is built. It stays under 1, which would mean a settled view. */
const BUILT = 0.99;

export class NetworkBuilder {
  /** @type {number | undefined} The share that is done, while a network is being built. */
  progress;
  /** Why it could not be built. It is empty if nothing has failed. */
  failure = '';
  #wholeTerrain;
  #events;

  /**
   * @param {WholeTerrainLoader} wholeTerrain
   * @param {BuilderEvents} events
   */
  constructor(wholeTerrain, events) {
    this.#wholeTerrain = wholeTerrain;
    this.#events = events;
  }

  /**
   * Call it after each frame. A build that has failed is only tried again after a frame that needed
   * no network, so choosing another algorithm and coming back retries it.
   * @param {boolean} isNeeded Whether the frame lacked a network.
   */
  setNeeded(isNeeded) {
    if (!isNeeded) this.failure = '';
    else if (this.progress === undefined && !this.failure) this.#build();
  }

  async #build() {
    this.progress = 0;
    try {
      const worker = await this.#wholeTerrain.load((share) => this.#report(0, FETCHED, share));
      const network = await worker.call('network', [], (share) =>
        this.#report(FETCHED, BUILT, share),
      );
      this.#events.built(network);
    } catch (error) {
      this.failure = `QuadTIN could not be built: ${messageOf(error)}`;
    }
    this.progress = undefined;
    this.#events.ended();
  }

  /**
   * Reports the share that is done of a stage, which takes the progress `from` one value `to`
   * another.
   * @type {(from: number, to: number, share: number) => void}
   */
  #report(from, to, share) {
    this.progress = from + (to - from) * share;
    this.#events.progressed();
  }
}
