// The worker that decodes one terrain's tiles and makes their light, off the main thread.
// www/viewer/terrain.js calls it.

import { serve } from './serve.js';

/** @type {import('../pkg/viewer.js').TileDecoder} */
let decoder;

serve({
  /**
   * Comes first. It takes the core as the page compiled it, so that nothing is compiled twice.
   * @param {unknown} _progress
   * @param {'webgpu' | 'webgl2'} backend
   * @param {WebAssembly.Module} module
   * @param {Uint8Array} manifestBytes
   */
  async open(_progress, backend, module, manifestBytes) {
    const api =
      backend === 'webgpu' ? await import('../pkg/viewer.js') : await import('../pkg/webgl.js');
    await api.default({ module_or_path: module });
    decoder = new api.TileDecoder(manifestBytes);
  },

  /** @type {(progress: unknown, path: string, file: Uint8Array) => Uint8Array} */
  decode(_progress, path, file) {
    return decoder.decode(path, file);
  },

  /** @type {(progress: unknown, request: object) => Uint8Array | undefined} */
  lightMap(_progress, request) {
    return decoder.lightMap(request);
  },

  /** @type {(progress: unknown, request: object, batch: Float32Array) => Uint8Array} */
  lightTiles(_progress, request, batch) {
    return decoder.lightTiles(request, batch);
  },

  /** @type {(progress: unknown, paths: string[]) => void} */
  forget(_progress, paths) {
    for (const path of paths) decoder.forget(path);
  },
});
