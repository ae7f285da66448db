// The worker that holds a whole terrain. www/viewer/whole-terrain.js starts it. Its terrain comes
// from `read` or `fetch`, and most other calls pass on to `WholeTerrain` in
// src/web/whole_terrain.rs.

import init, { FileTree, WholeTerrain } from '../pkg/whole_terrain.js';
import { fetchBytes, urlBeside } from '../viewer/fetch.js';
import { download } from './download.js';
import { serve } from './serve.js';

/** @import { Progress } from '../viewer/types.js' */

/** The progress of an import once its files are in memory. */
const FILES_READ = 0.2;

/** @type {WholeTerrain} */
let terrain;

/** @type {(file: Blob) => Promise<Uint8Array>} */
async function bytesOf(file) {
  return new Uint8Array(await file.arrayBuffer());
}

/** @type {(url: URL) => Promise<Uint8Array>} The second try goes past the browser's cache. */
function fetchWithOneRetry(url) {
  return fetchBytes(url).catch(() => fetchBytes(url, { cache: 'reload' }));
}

/**
 * Fetches every file of a packed terrain, from the root down.
 * @param {FileTree} tree
 * @param {string} manifestUrl
 * @param {Progress} progress
 * @returns {Promise<Map<string, Uint8Array>>} The files by their paths.
 */
async function fetchAll(tree, manifestUrl, progress) {
  const files = new Map();
  const estimatedCount = tree.estimatedCount();

  /** @type {(path: string) => Promise<void>} */
  async function fetchSubtree(path) {
    const file = await fetchWithOneRetry(urlBeside(path, manifestUrl));
    files.set(path, file);
    progress(Math.min(files.size / estimatedCount, 1));

    // A browser refuses thousands of requests at once, so large subtrees take turns.
    const children = tree.children(path, file);
    if (tree.hasSmallSubtree(path)) {
      await Promise.all(children.map(fetchSubtree));
    } else {
      for (const child of children) await fetchSubtree(child);
    }
  }

  await Promise.all(tree.roots().map(fetchSubtree));
  return files;
}

serve({
  /** @type {(progress: Progress, urls: string[]) => Promise<File[]>} */
  async download(_progress, urls) {
    await init();
    return download(urls);
  },

  /**
   * Imports a visitor's files, and returns what had to be assumed.
   * @type {(progress: Progress, files: File[], fields: object) => Promise<string[]>}
   */
  async read(progress, files, fields) {
    const [contents] = await Promise.all([Promise.all(files.map(bytesOf)), init()]);
    progress(FILES_READ);
    const names = files.map((file) => file.name);
    terrain = WholeTerrain.fromFiles(names, contents, fields);
    return terrain.notes;
  },

  /**
   * Fetches and unpacks a packed terrain.
   * @type {(progress: Progress, manifestUrl: string, manifestBytes: Uint8Array) => Promise<void>}
   */
  async fetch(progress, manifestUrl, manifestBytes) {
    await init();
    const tree = new FileTree(manifestBytes);
    const files = await fetchAll(tree, manifestUrl, progress);
    tree.free();
    terrain = WholeTerrain.fromStream(manifestBytes, files);
  },

  filled: () => terrain.filled,
  suggestedAlgorithm: () => terrain.suggestedAlgorithm(),
  drape: async (_progress, image) => terrain.drape(await bytesOf(image)),
  pack: (_progress, byError) => terrain.pack(byError),
  site: (progress, paths, page, fields) => terrain.site(paths, page, fields, progress),
  file: (_progress, path) => terrain.file(path),
  network: (progress, request, poses) => terrain.network(request, poses, progress),
  measure: (_progress, request, strips) => terrain.measure(request, strips),
  export: (_progress, request) => terrain.export(request),
});
