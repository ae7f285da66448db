// Loads the core, which is the Rust library as wasm. It comes as a bundle for WebGPU and a far
// larger one for WebGL2, which is only fetched where the browser gives no WebGPU adapter.

/** @import { Algorithm } from './types.js' */

/**
 * @typedef {object} Core
 * @property {'webgpu' | 'webgl2'} backend
 * @property {typeof import('../pkg/viewer.js')} api The bindings of src/web.
 * @property {WebAssembly.Module} module The compiled code, for a worker to instantiate too.
 * @property {WebAssembly.Memory} memory
 */

/** @typedef {[bindings: any, module: WebAssembly.Module]} Bundle Both have the same bindings. */

/** @type {Map<string, Algorithm>} The algorithms by name. It is empty until the core has loaded. */
export const ALGORITHMS = new Map();

/** @type {Promise<Core> | undefined} */
let loading;

/**
 * All viewers on a page share one core. After a failure, the next call tries again.
 * @returns {Promise<Core>}
 */
export function loadCore() {
  loading ??= load();
  loading.catch(() => (loading = undefined));
  return loading;
}

/** @returns {Promise<Core>} */
async function load() {
  /** @type {{ requestAdapter(): Promise<unknown> } | undefined} */
  const gpu = Reflect.get(navigator, 'gpu');

  // Asking for an adapter takes a while and nearly always succeeds, so the download starts first.
  // Its failure only matters if it is awaited below.
  const webgpuBundle = gpu ? fetchWebgpuBundle() : undefined;
  webgpuBundle?.catch(() => {});
  const adapter = await gpu?.requestAdapter().catch(() => null);
  const bundle = adapter ? webgpuBundle : undefined;
  const [api, module] = await (bundle ?? fetchWebglBundle());

  const { memory } = await api.default({ module_or_path: module });
  for (const algorithm of api.algorithms()) ALGORITHMS.set(algorithm.name, algorithm);
  return { backend: adapter ? 'webgpu' : 'webgl2', api, module, memory };
}

// The paths in these two are spelt out, so that bundlers can follow them.

/** @returns {Promise<Bundle>} */
function fetchWebgpuBundle() {
  return Promise.all([
    import('../pkg/viewer.js'),
    compile(new URL('../pkg/viewer_bg.wasm', import.meta.url)),
  ]);
}

/** @returns {Promise<Bundle>} */
function fetchWebglBundle() {
  return Promise.all([
    import('../pkg/webgl.js'),
    compile(new URL('../pkg/webgl_bg.wasm', import.meta.url)),
  ]);
}

/** @type {(url: URL) => Promise<WebAssembly.Module>} */
async function compile(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url.href} answered ${response.status}`);
  // A browser only compiles the bytes as they come if the host gives the right media type.
  if (response.headers.get('Content-Type') === 'application/wasm') {
    return WebAssembly.compileStreaming(response);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}
