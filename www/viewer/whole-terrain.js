// A worker that holds a whole terrain: for reading files, building QuadTIN, measuring and
// exporting. www/workers/whole-terrain.js lists what it can be called for.

import { Remote, crossOriginWorker } from './remote.js';

/** @import { TerrainFiles } from './types.js' */

export class WholeTerrainWorker extends Remote {
  constructor() {
    super(
      crossOriginWorker('whole-terrain.js') ??
        new Worker(new URL('../workers/whole-terrain.js', import.meta.url), { type: 'module' }),
    );
  }

  /**
   * Packs the terrain that it holds. The files that an earlier call gave are no longer good.
   * @param {'level' | 'error'} order
   * @returns {Promise<TerrainFiles>}
   */
  async pack(order) {
    await this.call('pack', [order === 'error']);
    return { get: (path) => this.#packedFile(path), wholeTerrain: this };
  }

  /** @type {(path: string) => Promise<Uint8Array>} */
  async #packedFile(path) {
    const file = await this.call('file', [path]);
    if (!file) throw new Error(`there is no ${path}`);
    return file;
  }
}
