// The meshers as a function, for a page, a worker or Node.js. types/mesher.d.ts describes it.

import init, { mesh as meshInWasm } from '../www/pkg/mesher.js';

/** @type {Promise<unknown> | undefined} */
let loading;

/** @returns {Promise<unknown>} */
function instantiate() {
  const url = new URL('../www/pkg/mesher_bg.wasm', import.meta.url);
  // Node.js cannot fetch a file. Its file system is not imported, as that would trouble bundlers.
  const fileSystem = Reflect.get(globalThis, 'process')?.getBuiltinModule?.('node:fs');
  const isOnDisk = fileSystem && url.protocol === 'file:';
  return init({ module_or_path: isOnDisk ? fileSystem.readFileSync(url) : url });
}

/** Loads the wasm once. After a failure, the next call tries again. */
async function load() {
  loading ??= instantiate();
  try {
    await loading;
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

/** @type {typeof import('./types/mesher.js').mesh} */
export async function mesh(grid, options) {
  if (!(grid instanceof Float32Array)) throw new TypeError('the heights must be a Float32Array');
  const {
    maxError,
    width = Math.sqrt(grid.length),
    algorithm = 'restricted-quadtree',
  } = options ?? {};
  if (typeof maxError !== 'number') throw new TypeError('the options must have a maxError');
  if (!Number.isInteger(width) || width < 1 || grid.length % width !== 0) {
    throw new RangeError(
      `${grid.length} heights do not make whole rows of ${width}; give the right width`,
    );
  }

  await load();
  const rows = grid.length / width;
  const result = meshInWasm(grid, width, rows, String(algorithm), maxError);
  const { vertices, heights, triangles } = result;
  result.free();
  return { vertices, heights, triangles };
}
