// Measures the current view's true error, against every sample, in a worker. That fetches the whole
// terrain and takes a pass over it, so it is only done on demand and while the camera rests.

import { TooLargeError } from '../viewer/whole-terrain-loader.js';
import { INNER } from '../viewer.js';
import { viewer } from './dom.js';

/** @import { Request } from '../viewer/request.js' */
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
    const { progress, triangles } = viewer.stats;
    const view = currentView();
    if (!this.#client.isWanted() || !terrain || progress < 1) return;
    if (this.#isMeasuring || view === this.#measuredView) return;

    this.#isMeasuring = true;
    const results = await measureSides(terrain, JSON.parse(view), triangles);
    this.#isMeasuring = false;

    if (view === currentView()) {
      this.results = results;
      this.#measuredView = view;
      this.#client.measured();
    } else {
      await this.measure();
    }
  }
}

/**
 * @returns {string} The current request and terrain as JSON, for comparing. It leaves out the morph
 *   step, which differs in every frame.
 */
function currentView() {
  return JSON.stringify({ ...viewer[INNER].request(), morphStep: null, id: viewer.manifest?.id });
}

/**
 * @param {Terrain} terrain
 * @param {Request} request
 * @param {number} leftTriangles What the left algorithm drew, which may be the right one's budget.
 * @returns {Promise<string[]>} The text for each algorithm, or only one if there was a failure.
 */
async function measureSides(terrain, request, leftTriangles) {
  // The worker measures a request's first algorithm, so the second needs a request of its own.
  const requests = [request];
  if (request.compare) {
    const maxTriangles = request.matchTriangles ? leftTriangles : request.maxTriangles;
    requests.push({ ...request, algorithm: request.compare, maxTriangles });
  }
  try {
    const worker = await terrain.wholeTerrain.load();
    const errors = await Promise.all(requests.map((side) => worker.call('measure', [side])));
    return errors.map((pixels) => `${pixels.toFixed(2)} px`);
  } catch (error) {
    return [error instanceof TooLargeError ? 'too large' : 'failed'];
  }
}
