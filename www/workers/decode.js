// Decodes tiles off the main thread.

import { serve } from './serve.js';

/** @type {import('../pkg/viewer.js').TileDecoder} */
let decoder;

serve({
  /** @type {(progress: unknown, backend: string, module: WebAssembly.Module, manifest: Uint8Array) => Promise<void>} */
  async open(_, backend, module, manifest) {
    const api = await (backend === 'webgpu'
      ? import('../pkg/viewer.js')
      : import('../pkg/webgl.js'));
    await api.default({ module_or_path: module });
    decoder = new api.TileDecoder(manifest);
  },
  decode: (_, path, file) => decoder.decode(path, file),
  forget: (_, paths) => paths.forEach((/** @type {string} */ path) => decoder.forget(path)),
});
