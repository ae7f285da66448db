// Gets all of a streamed terrain into a worker, once, for those who need every sample. The worker
// and its bundle are only fetched then.

/** @import { Progress, TerrainFiles } from './types.js' */
/** @import { WholeTerrainWorker } from './whole-terrain.js' */

/** The terrain has too many samples to be fetched whole. */
export class TooLargeError extends RangeError {}

export class WholeTerrainLoader {
  #files;
  #manifestBytes;
  #refusal;
  #isClosed = false;
  /** @type {Promise<WholeTerrainWorker> | undefined} */
  #loading;
  /** @type {WholeTerrainWorker | undefined} A worker that was started here, and so ends here. */
  #ownWorker;

  /**
   * @param {TerrainFiles} files
   * @param {Uint8Array} manifestBytes
   * @param {string | undefined} refusal Why the terrain must not be fetched whole, if it must not.
   */
  constructor(files, manifestBytes, refusal) {
    this.#files = files;
    this.#manifestBytes = manifestBytes;
    this.#refusal = refusal;
  }

  /**
   * All calls share one worker. After a failure, the next call tries again.
   * @param {Progress} [progress] It is only called if this call starts the fetching.
   * @returns {Promise<WholeTerrainWorker>} A worker that holds the whole terrain.
   */
  load(progress) {
    this.#loading ??= this.#start(progress);
    this.#loading.catch(() => (this.#loading = undefined));
    return this.#loading;
  }

  close() {
    this.#isClosed = true;
    this.#ownWorker?.close();
  }

  /** @type {(progress?: Progress) => Promise<WholeTerrainWorker>} */
  async #start(progress) {
    // Files that were packed in the browser come from a worker that has it all already.
    if (this.#files.wholeTerrain) return this.#files.wholeTerrain;
    if (this.#refusal) throw new TooLargeError(this.#refusal);

    const { WholeTerrainWorker } = await import('./whole-terrain.js');
    // An attempt that failed has left its worker.
    this.#ownWorker?.close();
    const worker = new WholeTerrainWorker();
    this.#ownWorker = worker;
    // The terrain may have been closed during the import. The call below then rejects.
    if (this.#isClosed) worker.close();

    await worker.call('fetch', [this.#files.url, this.#manifestBytes], progress);
    return worker;
  }
}
