// Loads the core, which is the Rust library as wasm. It comes as a bundle for WebGPU and a far
// larger one for WebGL2, which is only fetched where WebGPU is missing, has failed or is unwanted.

/** @import { Algorithm, Backend } from './types.js' */

/**
 * @typedef {object} Core
 * @property {Backend} backend
 * @property {typeof import('../pkg/viewer.js')} api The bindings of src/web.
 * @property {WebAssembly.Module} module The compiled code, for a worker to instantiate too.
 * @property {WebAssembly.Memory} memory
 */

/** @typedef {[bindings: any, module: WebAssembly.Module]} Bundle Both have the same bindings. */

/** @type {Map<string, Algorithm>} The algorithms by name. It is empty until the core has loaded. */
export const ALGORITHMS = new Map();

/** @type {Map<Backend, Promise<Core>>} */
const cores = new Map();

/** @type {Promise<boolean> | undefined} */
let hasAdapter;

/**
 * All viewers on a page share one core for each back end. After a failure, the next call tries
 * again.
 * @param {string | null} [backend] Unless it names one, WebGPU is taken if there is an adapter.
 * @returns {Promise<Core>}
 */
export async function loadCore(backend) {
  if (backend === 'webgpu' || backend === 'webgl2') return loadOnce(backend);

  /** @type {{ requestAdapter(): Promise<unknown> } | undefined} */
  const gpu = Reflect.get(navigator, 'gpu');
  if (!gpu) return loadOnce('webgl2');

  // Asking for an adapter takes a while and nearly always succeeds, so the download starts first.
  const webgpu = loadOnce('webgpu');
  hasAdapter ??= gpu.requestAdapter().then(Boolean, () => false);
  return (await hasAdapter) ? webgpu : loadOnce('webgl2');
}

/** @type {(backend: Backend) => Promise<Core>} */
function loadOnce(backend) {
  const core = cores.get(backend) ?? load(backend);
  cores.set(backend, core);
  core.catch(() => cores.delete(backend));
  return core;
}

/** @type {(backend: Backend) => Promise<Core>} */
async function load(backend) {
  const [api, module] = await (backend === 'webgpu' ? fetchWebgpuBundle() : fetchWebglBundle());
  const { memory } = await api.default({ module_or_path: module });
  for (const algorithm of api.algorithms()) ALGORITHMS.set(algorithm.name, algorithm);
  return { backend, api, module, memory };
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
