// Loads the wasm: the WebGPU bundle or, only where there is no adapter, the far larger WebGL2 one.

/**
 * @typedef {object} Core
 * @property {'webgpu' | 'webgl2'} backend
 * @property {typeof import('../pkg/viewer.js')} api
 * @property {WebAssembly.Module} module For a worker to instantiate.
 * @property {WebAssembly.Memory} memory
 */

/** @type {Map<string, import('./types.js').Algorithm>} By name. It is empty until the core has loaded. */
export const ALGORITHMS = new Map();

/** @type {(url: URL) => Promise<WebAssembly.Module>} */
async function compile(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url.href} answered ${response.status}`);
  // Only a host that knows the media type allows compiling as the bytes come.
  const streams = response.headers.get('Content-Type') === 'application/wasm';
  return streams
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

const forWebgpu = () =>
  Promise.all([
    import('../pkg/viewer.js'),
    compile(new URL('../pkg/viewer_bg.wasm', import.meta.url)),
  ]);
const forWebgl = () =>
  Promise.all([
    import('../pkg/webgl.js'),
    compile(new URL('../pkg/webgl_bg.wasm', import.meta.url)),
  ]);

/** @returns {Promise<Core>} */
async function load() {
  const { gpu } = /** @type {{ gpu?: { requestAdapter(): Promise<unknown> } }} */ (navigator);
  // Asking for an adapter takes a while, and nearly always succeeds.
  const early = gpu && forWebgpu();
  early?.catch(() => {});
  const adapter = await gpu?.requestAdapter().catch(() => null);
  const [api, module] = await (adapter && early ? early : forWebgl());
  const { memory } = await api.default({ module_or_path: module });
  for (const algorithm of api.algorithms()) ALGORITHMS.set(algorithm.name, algorithm);
  return {
    backend: adapter ? 'webgpu' : 'webgl2',
    api: /** @type {Core['api']} */ (/** @type {unknown} */ (api)),
    module,
    memory,
  };
}

/** @type {Promise<Core> | undefined} */
let core;

/** @returns {Promise<Core>} The same for every viewer on the page. After a failure, it is tried again. */
export function loadCore() {
  core ??= load();
  core.catch(() => (core = undefined));
  return core;
}
