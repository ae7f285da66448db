// Measures the true error of the frame on the screen, against every sample, in a worker. That
// fetches the whole terrain and takes a pass over it, so it is only done on demand and while the
// camera rests.

import { TooLargeError } from '../viewer/whole-terrain-loader.js';
import { INNER } from '../viewer.js';
import { viewer } from './dom.js';

/** @import { Terrain } from '../viewer/terrain.js' */

/**
 * @typedef {object} MeterClient
 * @property {() => boolean} isWanted Whether anyone would see a result.
 * @property {() => void} measured Called when there are new results.
 */

/** The camera is at rest when no frame has been drawn for this long. */
const REST_MS = 400;

export class ErrorMeter {
  /** @type {string[]} The text for each algorithm shown, once this view has been measured. */
  results = [];
  /** The view that the results are for. */
  #measuredView = '';
  #isMeasuring = false;
  #restTimer = 0;
  #client;

  /** @param {MeterClient} client */
  constructor(client) {
    this.#client = client;
  }

  /** Call it after each frame. It drops results that are out of date, and measures after a rest. */
  noteFrame() {
    if (this.#measuredView && this.#measuredView !== currentView()) {
      this.results = [];
      this.#measuredView = '';
    }
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => this.measure(), REST_MS);
  }

  /** Measures now, if that is wanted and the view has loaded and has no results yet. */
  async measure() {
    const { terrain } = viewer[INNER];
    const { progress, frames } = viewer.stats;
    const view = currentView();
    if (!this.#client.isWanted() || !terrain || progress < 1) return;
    if (this.#isMeasuring || view === this.#measuredView) return;

    this.#isMeasuring = true;
    const results = await measureSides(terrain);
    this.#isMeasuring = false;

    if (results && view === currentView()) {
      this.results = results;
      this.#measuredView = view;
      this.#client.measured();
    } else if (viewer.stats.frames !== frames) {
      // The rest after that frame may have passed while this one was measured.
      this.noteFrame();
    }
  }
}

/**
 * @returns {string} The current request, terrain and counts of triangles as JSON, for comparing. It
 *   leaves out the morph step, which differs in every frame.
 */
function currentView() {
  const { triangles, compare } = viewer.stats;
  return JSON.stringify({
    ...viewer[INNER].request(),
    morphStep: null,
    id: viewer.manifest?.id,
    triangles: [triangles, compare?.triangles],
  });
}

/**
 * @param {Terrain} terrain
 * @returns {Promise<string[] | undefined>} The text for each side, or undefined if a frame is due.
 */
async function measureSides(terrain) {
  try {
    const worker = await terrain.wholeTerrain.load();
    const sides = terrain.drawnSides();
    if (!sides) return undefined;
    const errors = await Promise.all(
      sides.map(({ request, strips }) => worker.call('measure', [request, strips])),
    );
    return errors.map((pixels) =>
      Number.isFinite(pixels) ? `${pixels.toFixed(2)} px` : 'unbounded',
    );
  } catch (error) {
    const text = error instanceof TooLargeError ? 'too large' : 'failed';
    return [text, text];
  }
}
