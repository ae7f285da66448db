// Builds a terrain's QuadTIN network in a worker: when an algorithm first needs it, and again when
// the camera comes to rest where the network is too coarse for the tolerance.

import { messageOf } from './faults.js';

/** @import { Request } from './request.js' */
/** @import { Pose, Report } from './types.js' */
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
/** The camera is at rest when no frame has been drawn for this long. */
const REST_MS = 300;

export class NetworkBuilder {
  /** @type {number | undefined} The share that is done, while a network is being built. */
  progress;
  /** Why it could not be built. It is empty if nothing has failed. */
  failure = '';
  /** Whether the last frame had a network to draw while a new one is built. */
  isRefining = false;
  /** @type {Pose[] | undefined} While this is set, one network is built for all these poses. */
  flight;
  #isBuilding = false;
  #lastPurpose = '';
  #restTimer = 0;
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
   * Call it after each frame. A build that has failed is only tried again after a frame that wanted
   * none, so choosing another algorithm and coming back retries it.
   * @param {Report['network']} state
   * @param {Request} request The frame's.
   */
  noteFrame(state, request) {
    if (this.#isBuilding) return;
    clearTimeout(this.#restTimer);
    this.progress = undefined;
    this.isRefining = state !== 'missing';

    if (!this.#wantsBuild(state, request)) {
      this.failure = '';
      return;
    }
    if (this.failure) return;

    if (state === 'missing' || this.flight) {
      this.#build(request);
    } else {
      // The view has not settled while the build is waiting, either.
      this.progress = FETCHED;
      this.#restTimer = setTimeout(() => this.#build(request), REST_MS);
    }
  }

  /** @type {(state: Report['network'], request: Request) => boolean} */
  #wantsBuild(state, request) {
    if (state === 'missing') return true;
    // A network has a limit, so it can be coarse even for the view that it was built for.
    const mayHelp = state === 'coarse' || (state === 'sufficient' && this.flight !== undefined);
    return mayHelp && this.#purposeOf(request) !== this.#lastPurpose;
  }

  /** @type {(request: Request) => string} What a network would be built for, for comparing. */
  #purposeOf({ camera, viewport, exaggeration, pixelError, maxTriangles }) {
    const place = this.flight?.length ?? camera;
    return JSON.stringify([place, viewport, exaggeration, pixelError, maxTriangles]);
  }

  /** @param {Request} request */
  async #build(request) {
    this.#isBuilding = true;
    this.#lastPurpose = this.#purposeOf(request);
    this.progress ??= 0;
    const poses = this.flight ?? [request.camera];
    try {
      const worker = await this.#wholeTerrain.load((share) => this.#report(0, FETCHED, share));
      const network = await worker.call('network', [request, poses], (share) =>
        this.#report(FETCHED, BUILT, share),
      );
      this.#events.built(network);
    } catch (error) {
      this.failure = `QuadTIN could not be built: ${messageOf(error)}`;
    }
    this.#isBuilding = false;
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
