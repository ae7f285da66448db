// The viewer's download, and its CPU time on the shipped sample, as wasm in Chromium.

import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { launch } from '../tests/browser/support/browser.js';
import { ROOT, serve } from '../tests/browser/support/command.js';

const sample = join(ROOT, 'samples/new-mexico');
const tiles = readdirSync(sample, { recursive: true })
  .filter((path) => path.endsWith('.tbt'))
  .sort()
  .reverse();
const sizeOf = (/** @type {string} */ path) => statSync(join(sample, path)).size;

/** @param {string[]} paths Runs in the page. */
async function measure(paths) {
  const { default: init, Landscape, Screen } = await import('/pkg/terrabit.js');
  await init();
  const get = async (/** @type {string} */ path) =>
    new Uint8Array(await (await fetch(`/samples/new-mexico/${path}`)).arrayBuffer());
  const [manifest, ...files] = await Promise.all(['terrain.json', ...paths].map(get));
  /** @type {(work: () => void) => number} */
  const time = (work) => {
    const start = performance.now();
    work();
    return performance.now() - start;
  };
  let landscape;
  const decode = () => {
    landscape = new Landscape(manifest);
    paths.forEach((path, index) => landscape.receive(path, files[index]));
  };
  const decodeMs = Math.min(time(decode), time(decode));

  /** @param {number} turn Of a circle, 6 km from the centre and 1.3 km above the ground. */
  const settings = (turn) => {
    const eye = [8500 + 6000 * Math.cos(2 * Math.PI * turn), 10500 + 6000 * Math.sin(2 * Math.PI * turn), 3350];
    const style = { algorithm: 'hyper-block', pixelError: 1, exaggeration: 1, wireframe: false, levelColours: false };
    return JSON.stringify({ ...style, eye, target: [8500, 10500, 2000], fov: 45, viewport: [1024, 768] });
  };
  const flight = Array.from({ length: 2500 }, (_, frame) => settings(frame / 2500));
  const triangles = flight.reduce((sum, view) => sum + JSON.parse(landscape.plan(view)).triangles, 0) / flight.length;
  const selectMs = time(() => flight.forEach((view) => landscape.plan(view))) / flight.length;

  // Commands are recorded but not run: the software rasteriser would take the same cores as the page.
  GPUQueue.prototype.submit = () => {};
  const screen = await Screen.create(document.createElement('canvas'), console.error);
  landscape.draw(flight[0], screen);
  await screen.finished();
  const frameMs = time(() => flight.forEach((view) => landscape.draw(view, screen))) / flight.length;
  return { decodeMs, selectMs, triangles, frameMs };
}

const [server, browser] = await Promise.all([serve(), launch()]);
const page = await browser.newPage({ viewport: { width: 64, height: 64 } });
const code = [];
page.on(
  'response',
  (response) => /\.(js|css|wasm)$|\/$/.test(response.url()) && code.push(new URL(response.url()).pathname),
);
await page.goto(server.url);
await page.evaluate(() => document.querySelector('terrabit-viewer').settled());
const zipped = code.reduce(
  (sum, path) => sum + gzipSync(readFileSync(join(ROOT, 'www', path === '/' ? 'index.html' : path))).length,
  0,
);
const { decodeMs, selectMs, triangles, frameMs } = await page.evaluate(measure, tiles);
await browser.close();
server.stop();

const bytes = ['terrain.json', ...tiles].reduce((sum, path) => sum + sizeOf(path), 0);
console.log(`code, gzipped                ${zipped} bytes`);
console.log(`data before first picture    ${sizeOf('terrain.json') + sizeOf(tiles[0])} bytes`);
console.log(`whole sample                 ${bytes} bytes, ${((8 * bytes) / 2049 ** 2).toFixed(2)} bits a sample`);
console.log(`decoding it into the cache   ${decodeMs.toFixed(0)} ms`);
console.log(`selection at 1 pixel         ${selectMs.toFixed(3)} ms for ${Math.round(triangles)} triangles`);
console.log(`with the draw commands       ${frameMs.toFixed(2)} ms, 1/${Math.round(decodeMs / frameMs)} of decoding`);
