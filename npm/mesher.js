// The meshers as a function, for a page, a worker or Node.js.

import init, { mesh as meshInWasm } from '../www/pkg/mesher.js';

function load() {
  const url = new URL('../www/pkg/mesher_bg.wasm', import.meta.url);
  // Node.js cannot fetch a file, and an import of its file system would trouble bundlers.
  const files = /** @type {any} */ (globalThis).process?.getBuiltinModule?.('node:fs');
  return init({
    module_or_path: files && url.protocol === 'file:' ? files.readFileSync(url) : url,
  });
}

/** @type {ReturnType<typeof load> | undefined} */
let loading;

/** @type {typeof import('./types/mesher.js').mesh} */
export async function mesh(grid, options) {
  if (!(grid instanceof Float32Array)) throw new TypeError('the heights must be a Float32Array');
  const {
    maxError,
    width = Math.sqrt(grid.length),
    algorithm = 'restricted-quadtree',
  } = options ?? {};
  if (typeof maxError !== 'number') throw new TypeError('the options must have a maxError');
  if (!Number.isInteger(width) || width < 1 || grid.length % width)
    throw new RangeError(
      `${grid.length} heights do not make whole rows of ${width}; give the right width`,
    );
  await (loading ??= load()).catch((error) => ((loading = undefined), Promise.reject(error)));
  const result = meshInWasm(grid, width, grid.length / width, String(algorithm), maxError);
  const { vertices, heights, triangles } = result;
  result.free();
  return { vertices, heights, triangles };
}
