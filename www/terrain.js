// One terrain being viewed: its data in the core, its camera and its downloads.

import { TileLoader } from './loader.js';
import { FIELD_OF_VIEW, Orbit } from './orbit.js';
import { Landscape } from './pkg/terrabit.js';

/** @import { Screen } from './pkg/terrabit.js' */
/** @import { Manifest, Options, Report, Vector } from './types.js' */

/** How long a level takes to morph in. */
const MORPH_MS = 300;
const FRAME_MS = 16;

export class Terrain {
  /** @type {number | undefined} When the last frame was drawn, if it was on the move. */
  #lastMorph;
  #landscape;
  #exaggeration;

  /**
   * @param {URL} url Of the manifest.
   * @param {Uint8Array} manifest
   * @param {number} exaggeration
   * @param {() => void} changed Called when a tile has arrived or failed.
   */
  constructor(url, manifest, exaggeration, changed) {
    const landscape = new Landscape(manifest);
    this.#landscape = landscape;
    this.#exaggeration = exaggeration;
    /** @type {Manifest} */
    this.manifest = JSON.parse(new TextDecoder().decode(manifest));
    this.loader = new TileLoader(url, (path, bytes) => landscape.receive(path, bytes), changed);
    this.loader.bytesFetched = manifest.length;
    this.orbit = new Orbit(this.manifest, this, exaggeration);
  }

  /** @type {(x: number, y: number) => number | undefined} As drawn. */
  heightAt(x, y) {
    const height = this.#landscape.heightAt(x, y);
    return height === undefined ? undefined : height * this.#exaggeration;
  }

  /** @type {(origin: Vector, direction: Vector) => Vector | undefined} As drawn. */
  cast(origin, direction) {
    /** @param {Vector} vector */
    const unstretched = ([x, y, z]) => Float64Array.of(x, y, z / this.#exaggeration);
    const hit = this.#landscape.cast(unstretched(origin), unstretched(direction));
    return hit && [hit[0], hit[1], hit[2] * this.#exaggeration];
  }

  /** @param {number} exaggeration */
  stretchTo(exaggeration) {
    this.orbit.stretch(exaggeration / this.#exaggeration);
    this.#exaggeration = exaggeration;
  }

  /** @type {(options: Options, viewport: [number, number]) => string} */
  #request(options, viewport) {
    const step = (performance.now() - (this.#lastMorph ?? performance.now() - FRAME_MS)) / MORPH_MS;
    return JSON.stringify({ ...options, ...this.orbit.pose, fov: FIELD_OF_VIEW, viewport, morphStep: options.geomorph ? step : null });
  }

  /** @type {(options: Options, viewport: [number, number]) => void} Fetches what the current view needs. */
  plan(options, viewport) {
    this.loader.want(this.#landscape.plan(this.#request(options, viewport)));
  }

  /** @type {(options: Options, viewport: [number, number], screen: Screen) => Report} Draws it, and fetches too. */
  draw(options, viewport, screen) {
    /** @type {Report} */
    const report = JSON.parse(this.#landscape.draw(this.#request(options, viewport), screen));
    this.#lastMorph = report.isMoving ? performance.now() : undefined;
    this.loader.want(report.wanted);
    return report;
  }

  close() {
    this.loader.want([]);
    this.#landscape.free();
  }
}
