// Has the decoder's worker make the light map and each tile's own light, whenever the sun moves or
// tiles arrive. That takes longer than a frame should. One piece is made at a time, so a burst of
// changes costs two maps.

/** @import { StreamedTerrain } from '../pkg/viewer.js' */
/** @import { Remote } from './remote.js' */
/** @import { Request } from './request.js' */

/**
 * @typedef {object} LightEvents
 * @property {() => boolean} areTilesArriving
 * @property {() => void} made
 * @property {() => void} ended Called when no more is to be made, whether or not any was.
 */

export class LightMaker {
  /** Whether the worker is being asked. */
  isBusy = false;
  /** @type {Request | undefined} The latest, which has the sun. */
  #request;
  #isMapStale = false;
  #isSunNew = false;
  #isClosed = false;
  #worker;
  #terrain;
  #events;

  /**
   * @param {Remote} worker
   * @param {StreamedTerrain} terrain
   * @param {LightEvents} events
   */
  constructor(worker, terrain, events) {
    this.#worker = worker;
    this.#terrain = terrain;
    this.#events = events;
  }

  /** @param {Request} request */
  noteRequest(request) {
    const last = this.#request;
    this.#request = request;
    if (last && lightingOf(last) !== lightingOf(request)) {
      this.#isSunNew = true;
      this.#isMapStale = true;
    }
  }

  /** Call it when the worker has decoded a file. */
  noteFile() {
    this.#isMapStale = true;
  }

  /** @returns {Promise<boolean>} Whether there is a new map. */
  async makeMap() {
    this.#isMapStale = false;
    const texels = await this.#ask('lightMap');
    if (texels) this.#terrain.setLightMap(texels);
    return Boolean(texels);
  }

  /** Makes whatever is missing or out of date, unless that is under way. */
  async catchUp() {
    if (this.isBusy) return;
    while (!this.#isClosed) {
      const batch = this.#terrain.tilesToLight(this.#isSunNew, this.#events.areTilesArriving());
      this.#isSunNew = false;
      if (batch.length === 0 && !this.#isMapStale) break;

      this.isBusy = true;
      const [texels, hasNewMap] = await Promise.all([
        batch.length > 0 && this.#ask('lightTiles', batch),
        this.#isMapStale && this.makeMap(),
      ]);
      if (this.#isClosed) return;
      if (texels) this.#terrain.setTileLights(texels);
      if (texels || hasNewMap) this.#events.made();
    }
    if (!this.isBusy) return;
    this.isBusy = false;
    this.#events.ended();
  }

  close() {
    this.#isClosed = true;
  }

  /** @type {(name: string, batch?: Float32Array) => Promise<Uint8Array | undefined>} */
  async #ask(name, batch) {
    // If the worker has failed, so does every tile, and that is reported.
    const texels = await this.#worker.call(name, [this.#request, batch]).catch(() => undefined);
    return this.#isClosed ? undefined : texels;
  }
}

/** @type {(request: Request) => string} What light depends on beside the heights, for comparing. */
function lightingOf({ style, exaggeration }) {
  return String([style.sun, exaggeration]);
}
