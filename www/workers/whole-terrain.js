// Holds a whole terrain, for what www/viewer/whole-terrain.js asks of it.

import init, { TileDecoder, WholeTerrain } from '../pkg/whole_terrain.js';
import { fetchBytes, parseManifest, rootPath } from '../viewer/loader.js';
import { serve } from './serve.js';

/** @typedef {(share: number) => void} Progress */

/** @type {WholeTerrain} */
let wholeTerrain;

/** @type {(url: URL) => Promise<Uint8Array>} */
const fetchTwice = (url) => fetchBytes(url).catch(() => fetchBytes(url, { cache: 'reload' }));

serve({
  /** @type {(progress: Progress, files: File[], reading: object) => Promise<string[]>} */
  async read(progress, files, reading) {
    const [contents] = await Promise.all([
      Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer()))),
      init(),
    ]);
    progress(0.2);
    wholeTerrain = WholeTerrain.fromFiles(
      files.map((file) => file.name),
      contents,
      reading,
    );
    return wholeTerrain.notes;
  },

  /** @type {(progress: Progress, url: string, bytes: Uint8Array) => Promise<void>} */
  async fetch(progress, url, bytes) {
    await init();
    const [manifest, decoder, files] = [parseManifest(bytes), new TileDecoder(bytes), new Map()];
    const expected = (Math.ceil(manifest.width / 128) * Math.ceil(manifest.height / 128) * 4) / 3;
    /** @type {(path: string) => Promise<unknown>} */
    const gather = async (path) => {
      files.set(path, await fetchTwice(new URL(path, url)));
      progress(Math.min(files.size / expected, 1));
      if (!path.endsWith('.tbt')) return;
      // A few at a time: a browser refuses thousands of requests at once.
      const children = decoder.children(path, files.get(path));
      if (/\/[12]-/.test(path)) return Promise.all(children.map(gather));
      for (const child of children) await gather(child);
    };
    await Promise.all(
      [rootPath(manifest), ...(manifest.points ? [`${manifest.id}/points.tbp`] : [])].map(gather),
    );
    decoder.free();
    wholeTerrain = WholeTerrain.fromStream(bytes, files);
  },

  drape: async (_, image) => wholeTerrain.drape(new Uint8Array(await image.arrayBuffer())),
  pack: (_, byError) => wholeTerrain.pack(byError),
  file: (_, path) => wholeTerrain.file(path),
  network: (progress) => wholeTerrain.network(progress),
  measure: (_, request) => wholeTerrain.measure(request),
  export: (_, request) => wholeTerrain.export(request),
});
