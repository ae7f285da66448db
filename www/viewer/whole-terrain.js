// A worker that holds a whole terrain: for reading files, building QuadTIN, measuring and exporting.

import { Remote, foreignWorker } from './remote.js';

/** @import { TerrainFiles } from './types.js' */

export class WholeTerrainWorker extends Remote {
  constructor() {
    super(
      foreignWorker('whole-terrain.js') ??
        new Worker(new URL('../workers/whole-terrain.js', import.meta.url), { type: 'module' }),
    );
  }

  /**
   * Packs the terrain that it holds. Sources that it gave before are no longer good.
   * @param {boolean} byError
   * @returns {Promise<TerrainFiles>}
   */
  async pack(byError) {
    await this.call('pack', [byError]);
    const get = async (/** @type {string} */ path) =>
      (await this.call('file', [path])) ?? Promise.reject(new Error(`there is no ${path}`));
    return { get, wholeTerrain: this };
  }
}
