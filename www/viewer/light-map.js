// Has the decoder's worker make the map of shadows again, whenever the sun moves or tiles arrive.
// That takes longer than a frame should. One map is made at a time, so a burst of changes costs
// two.

/** @import { Remote } from './remote.js' */
/** @import { Request } from './request.js' */

/**
 * @typedef {object} LightMapEvents
 * @property {(texels: Uint8Array) => void} made
 * @property {() => void} ended Called when no more is to be made, whether or not any was.
 */

export class LightMapMaker {
  /** Whether the ground has a map to be drawn with, however old. */
  hasMadeOne = false;
  /** @type {Promise<void> | undefined} There is one while the worker is asked. */
  #making;
  /** @type {Request | undefined} The latest, which has the sun. */
  #request;
  #isStale = false;
  #worker;
  #events;

  /**
   * @param {Remote} worker
   * @param {LightMapEvents} events
   */
  constructor(worker, events) {
    this.#worker = worker;
    this.#events = events;
  }

  /** @returns {boolean} */
  get isBusy() {
    return this.#making !== undefined;
  }

  /** @param {Request} request */
  noteRequest(request) {
    const last = this.#request;
    this.#request = request;
    if (last && lightingOf(last) !== lightingOf(request)) this.refresh();
  }

  /** @returns {Promise<void>} Resolves when the map is up to date. */
  refresh() {
    this.#isStale = true;
    this.#making ??= this.#make();
    return this.#making;
  }

  async #make() {
    while (this.#isStale) {
      this.#isStale = false;
      // If the worker has failed, so does every tile, and that is reported.
      const texels = await this.#worker.call('lightMap', [this.#request]).catch(() => undefined);
      if (texels) {
        this.hasMadeOne = true;
        this.#events.made(texels);
      }
    }
    this.#making = undefined;
    this.#events.ended();
  }
}

/** @type {(request: Request) => string} What a map depends on beside the heights, for comparing. */
function lightingOf({ style, exaggeration }) {
  return String([style.sun, exaggeration]);
}
