// One terrain being viewed: its data in the core, its camera, its downloads and its workers.

import { loadCore } from './core.js';
import { TileLoader, messageOf, parseManifest, rootPath } from './loader.js';
import { COLOURINGS } from './options.js';
import { FIELD_OF_VIEW, Orbit } from './orbit.js';
import { Remote, foreignWorker } from './remote.js';
import { distance } from './vector.js';

/** @import { Screen } from '../pkg/viewer.js' */
/** @import { Core } from './core.js' */
/** @import { Options } from './options.js' */
/** @import { Manifest, Pose, Report, Request, TerrainFiles, Vector } from './types.js' */
/** @import { WholeTerrainWorker } from './whole-terrain.js' */

/** How long a level takes to morph in. */
const MORPH_MS = 300;
const FRAME_MS = 16;

/** @type {(file: Uint8Array) => Promise<ImageBitmap>} The JPEG at the end of a tile's file, before its length and the checksum. */
function pictureIn(file) {
  const end = file.length - 8;
  const start = end - new DataView(file.buffer, file.byteOffset).getUint32(end, true);
  return createImageBitmap(new Blob([file.slice(start, end)]), { colorSpaceConversion: 'none' });
}

export class Terrain {
  /** Called when there is something new to draw or to report. */
  onChange = () => {};
  /** Called when the manifest on the server is another terrain's. */
  onRepublish = () => {};
  /** @type {number | undefined} The share of QuadTIN that is built, while it is being built. */
  building;
  /** Called as that rises. */
  onBuild = () => {};
  /** Why it could not be. */
  buildFailure = '';
  #core;
  #source;
  #bytes;
  #decoder;
  #streamed;
  #exaggeration;
  #isClosed = false;
  /** @type {number | undefined} When the last frame was drawn, if it was on the move. */
  #lastMorph;
  /** @type {Promise<WholeTerrainWorker> | undefined} */
  #wholeTerrain;
  /** @type {WholeTerrainWorker | undefined} One that was started here, and so ends here. */
  #ownWholeTerrain;

  /**
   * The manifest, the first tile, the wasm and the worker are all fetched side by side.
   * @param {TerrainFiles} source
   * @param {number} exaggeration
   * @param {AbortSignal} signal
   */
  static async open(source, exaggeration, signal) {
    const decoder = new Remote(
      foreignWorker('decode.js') ??
        new Worker(new URL('../workers/decode.js', import.meta.url), { type: 'module' }),
    );
    /** @type {Map<string, Promise<Uint8Array>>} */
    const early = new Map();
    const fetchManifest = async () => {
      const bytes = await source.get('terrain.json', { signal, cache: 'no-cache' });
      const root = await Promise.resolve(bytes)
        .then(parseManifest)
        .then(rootPath)
        .catch(() => '');
      if (/^[0-9a-f]{16}\//.test(root))
        early
          .set(root, source.get(root, { signal }))
          .get(root)
          ?.catch(() => {});
      return bytes;
    };
    /** @type {TerrainFiles['get']} */
    const get = (path, options) => {
      const file = early.get(path) ?? source.get(path, options);
      early.delete(path);
      return file;
    };
    try {
      const [bytes, core] = await Promise.all([fetchManifest(), loadCore()]);
      signal.throwIfAborted();
      return new Terrain(core, { ...source, get }, bytes, decoder, exaggeration);
    } catch (error) {
      decoder.close();
      throw error;
    }
  }

  /**
   * @param {Core} core
   * @param {TerrainFiles} source
   * @param {Uint8Array} manifest
   * @param {Remote} decoder
   * @param {number} exaggeration
   */
  constructor(core, source, manifest, decoder, exaggeration) {
    this.#streamed = new core.api.StreamedTerrain(manifest);
    this.#core = core;
    this.#source = source;
    this.#bytes = manifest;
    this.#decoder = decoder;
    this.#exaggeration = exaggeration;
    /** @type {Manifest} */
    this.manifest = parseManifest(manifest);
    /** @type {TileLoader} */
    this.loader = new TileLoader(
      source,
      (path, file) => this.#receive(path, file),
      (failures) => this.#arrived(failures),
    );
    this.loader.bytesFetched = manifest.length;
    /** @type {Orbit} */
    this.orbit = new Orbit(this.manifest, this, exaggeration);
    // If this fails, so does every tile, and that is reported.
    decoder.call('open', [core.backend, core.module, manifest]).catch(() => {});
  }

  /** @type {(path: string, file: Uint8Array) => Promise<void>} */
  async #receive(path, file) {
    const tileBytes = await this.#decoder.call('decode', [path, file]);
    const picture = this.manifest.textured ? await pictureIn(file) : undefined;
    if (!this.#isClosed) this.#streamed.receive(tileBytes, picture);
  }

  /** @param {number} failures Of the file that has just come or failed. */
  async #arrived(failures) {
    if (this.#isClosed) return;
    this.onChange();
    // Its files go when a terrain is published again.
    const now =
      failures > 1 &&
      (await this.#source
        .get('terrain.json', { cache: 'reload' })
        .then(parseManifest)
        .catch(() => null));
    if (now && now.id && now.id !== this.manifest.id && !this.#isClosed) this.onRepublish();
  }

  /** @type {(x: number, y: number) => number | undefined} As drawn. */
  heightAt(x, y) {
    const height = this.#streamed.heightAt(x, y);
    return height === undefined ? undefined : height * this.#exaggeration;
  }

  /** @type {(x: number, y: number) => number | null} In the terrain's own metres; null off the ground. */
  groundAt(x, y) {
    return this.#streamed.isGround(x, y) ? (this.#streamed.heightAt(x, y) ?? null) : null;
  }

  /** @type {(origin: Vector, direction: Vector) => Vector | undefined} As drawn. */
  cast(origin, direction) {
    /** @param {Vector} vector */
    const unstretched = ([x, y, z]) => Float64Array.of(x, y, z / this.#exaggeration);
    const hit = this.#streamed.cast(unstretched(origin), unstretched(direction));
    return hit && [hit[0], hit[1], hit[2] * this.#exaggeration];
  }

  /** @type {(turn: number) => Pose} A share of the way round the papers' flight. */
  flight(turn) {
    const [x, y, z, ...target] = this.#streamed.flight(turn);
    return {
      eye: [x, y, z * this.#exaggeration],
      target: [target[0], target[1], target[2] * this.#exaggeration],
    };
  }

  /** @param {number} exaggeration */
  stretchTo(exaggeration) {
    this.orbit.stretch(exaggeration / this.#exaggeration);
    this.#exaggeration = exaggeration;
  }

  /** @type {(algorithm: string | null) => string | undefined} Why an algorithm cannot take this terrain, if it cannot. */
  refusal(algorithm) {
    return algorithm
      ? this.#core.api.refusal(algorithm, this.manifest.width * this.manifest.height)
      : undefined;
  }

  /** @type {(options: Options) => Pose} What the mesh is selected for. */
  selectedPose({ 'frozen-eye': eye, 'frozen-target': target }) {
    return eye && target && distance(eye, target) > 0 ? { eye, target } : this.orbit.pose;
  }

  /** @type {(options: Options, viewport: [number, number]) => Request} */
  request(options, viewport) {
    const step = (performance.now() - (this.#lastMorph ?? performance.now() - FRAME_MS)) / MORPH_MS;
    const { algorithm, compare, divider, exaggeration, weighted, wireframe, contours } = options;
    const [camera, pixelError, seeThrough] = [
      this.selectedPose(options),
      options['pixel-error'],
      options['see-through'],
    ];
    return {
      ...{ observer: this.orbit.pose, camera, fov: FIELD_OF_VIEW, viewport, exaggeration },
      ...{ divider, pixelError, seeThrough, weighted },
      algorithm: this.refusal(algorithm) ? 'hyper-block' : algorithm,
      compare: this.refusal(compare) ? null : compare,
      matchTriangles: options.match === 'triangles',
      maxTriangles: options['max-triangles'],
      morphStep: options.geomorph ? step : null,
      drawOrder: options['draw-order'],
      secondStream: options['second-stream'],
      hyperLevel: options['hyper-level'],
      showsZones: options.colouring === 'zones',
      style: {
        ...{ wireframe, contours, seeThrough, pixelError, selectedFrom: camera.eye },
        colouring: COLOURINGS.indexOf(options.colouring),
        sun: [options['sun-azimuth'], options['sun-elevation']],
      },
    };
  }

  /** @type {(options: Options, viewport: [number, number]) => void} Fetches what the current view needs. */
  plan(options, viewport) {
    this.loader.want(this.#streamed.plan(this.request(options, viewport)));
  }

  /** @type {(options: Options, viewport: [number, number], screen: Screen) => Report} Draws it, and fetches too. */
  draw(options, viewport, screen) {
    /** @type {Report} */
    const report = this.#streamed.draw(this.request(options, viewport), screen);
    this.#lastMorph = report.isMoving ? performance.now() : undefined;
    // In the error order a tile can go while its own file is being decoded, and is then back at once.
    const gone = report.evicted.filter((path) => !this.loader.isDecoding(path));
    if (gone.length) this.#decoder.call('forget', [gone]).catch(() => {});
    this.loader.want(report.wanted);
    if (!report.needsNetwork) this.buildFailure = '';
    else if (this.building === undefined && !this.buildFailure) this.#build();
    return report;
  }

  /** The device is gone, and everything must be uploaded to the next. */
  leaveScreen() {
    this.#streamed.leaveScreen();
  }

  /**
   * @param {(share: number) => void} [progress] Of fetching the terrain, the first time.
   * @returns {Promise<WholeTerrainWorker>} A worker that holds the whole terrain.
   */
  wholeTerrain(progress) {
    const start = async () => {
      if (this.#source.wholeTerrain) return this.#source.wholeTerrain;
      if (this.refusal('quadtin'))
        throw new RangeError(
          'this needs the whole terrain in the browser, which takes up to 4097 by 4097 samples',
        );
      const { WholeTerrainWorker } = await import('./whole-terrain.js');
      this.#ownWholeTerrain?.close();
      const wholeTerrain = (this.#ownWholeTerrain = new WholeTerrainWorker());
      if (this.#isClosed) wholeTerrain.close();
      await wholeTerrain.call('fetch', [this.#source.url, this.#bytes], progress);
      return wholeTerrain;
    };
    this.#wholeTerrain ??= start();
    this.#wholeTerrain.catch(() => (this.#wholeTerrain = undefined));
    return this.#wholeTerrain;
  }

  async #build() {
    /** @type {(from: number, to: number) => (share: number) => void} */
    const stage = (from, to) => (share) => {
      this.building = from + (to - from) * share;
      this.onBuild();
    };
    this.building = 0;
    try {
      const network = await (
        await this.wholeTerrain(stage(0, 0.3))
      ).call('network', [], stage(0.3, 0.99));
      if (!this.#isClosed) this.#streamed.setNetwork(network);
    } catch (error) {
      this.buildFailure = `QuadTIN could not be built: ${messageOf(error)}`;
    }
    this.building = undefined;
    if (!this.#isClosed) this.onChange();
  }

  close() {
    this.#isClosed = true;
    this.loader.want([]);
    this.#decoder.close();
    this.#ownWholeTerrain?.close();
    this.#streamed.free();
  }
}
