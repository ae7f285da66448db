// One terrain being viewed: its data in the core, its camera and its downloads.

import { TileLoader } from './loader.js';
import { FIELD_OF_VIEW, Orbit } from './orbit.js';
import { Landscape } from './pkg/terrabit.js';

/** @import { Screen } from './pkg/terrabit.js' */
/** @import { Manifest, Options, Report, Vector } from './types.js' */

export class Terrain {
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

  /**
   * Selects for the current view, fetches what it needs and, given a screen, draws it.
   * @param {Options} options
   * @param {[number, number]} viewport
   * @param {Screen} [screen]
   * @returns {Report}
   */
  update(options, viewport, screen) {
    const settings = JSON.stringify({ ...options, ...this.orbit.pose, fov: FIELD_OF_VIEW, viewport });
    /** @type {Report} */
    const report = JSON.parse(screen ? this.#landscape.draw(settings, screen) : this.#landscape.plan(settings));
    this.loader.want(report.wanted);
    return report;
  }

  close() {
    this.loader.want([]);
    this.#landscape.free();
  }
}
