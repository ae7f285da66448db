// The viewer's download, and its CPU time on the shipped sample, as wasm in Chromium.

import { launch } from '../tests/support/browser.js';
import { gzippedCode, serve } from '../tests/support/command.js';
import { bytesIn, tilesIn } from './support/files.js';
import { SAMPLE } from './support/sample.js';

const tiles = tilesIn(SAMPLE);

/** @param {string[]} paths Runs in the page. */
async function measure(paths) {
  const { default: init, StreamedTerrain, Screen, TileDecoder } = await import('/pkg/viewer.js');
  const { INNER } = await import('/viewer.js');
  const usual = document.querySelector('terrabit-viewer')[INNER].request();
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
  let parcels;
  const decode = () => {
    const decoder = new TileDecoder(manifest);
    parcels = paths.map((path, index) => decoder.decode(path, files[index]));
    decoder.free();
  };
  const decodeMs = Array.from({ length: 9 }, () => time(decode)).sort((a, b) => a - b)[4];
  const streamed = new StreamedTerrain(manifest);
  const insertMs = time(() => parcels.forEach((tileBytes) => streamed.receive(tileBytes)));

  /** @param {number} turn Of a circle, 6 km from the centre and 1.3 km above the ground. */
  const settings = (turn) => {
    const eye = [
      8500 + 6000 * Math.cos(2 * Math.PI * turn),
      10500 + 6000 * Math.sin(2 * Math.PI * turn),
      3350,
    ];
    const camera = { eye, target: [8500, 10500, 2000] };
    return { ...usual, camera, observer: camera, viewport: [1024, 768] };
  };
  const flight = Array.from({ length: 2500 }, (_, frame) => settings(frame / 2500));
  const selectMs = time(() => flight.forEach((view) => streamed.plan(view))) / flight.length;

  // Commands are recorded but not run: the software rasteriser would take the same cores as the page.
  GPUQueue.prototype.submit = () => {};
  const screen = await Screen.create(document.createElement('canvas'), console.error);
  const uploadMs = time(() => streamed.draw(flight[0], screen));
  await screen.finished();
  const frameMs = time(() => flight.forEach((view) => streamed.draw(view, screen))) / flight.length;
  const { triangles } = streamed.draw(flight[0], screen).sides[0];
  return { decodeMs, insertMs, uploadMs, selectMs, triangles, frameMs };
}

const [server, browser] = await Promise.all([serve(), launch()]);
const page = await browser.newPage({ viewport: { width: 64, height: 64 } });
const urls = new Set();
page.on('request', (request) => urls.add(request.url()));
await page.goto(server.url);
await page.evaluate(() => document.querySelector('terrabit-viewer').settled());
const zipped = await gzippedCode(urls);
const { decodeMs, insertMs, uploadMs, selectMs, triangles, frameMs } = await page.evaluate(
  measure,
  tiles,
);
await browser.close();
server.stop();

const bytes = bytesIn(SAMPLE);
console.log(`code, gzipped                ${zipped} bytes`);
console.log(`data before first picture    ${bytesIn(SAMPLE, tiles.slice(0, 1))} bytes`);
console.log(
  `whole sample                 ${bytes} bytes, ${((8 * bytes) / 2049 ** 2).toFixed(2)} bits a sample`,
);
console.log(
  `decoding it, as the worker   ${decodeMs.toFixed(0)} ms, ${(2049 ** 2 / decodeMs / 1e3).toFixed(1)} million samples a second`,
);
console.log(`putting it in the cache      ${insertMs.toFixed(0)} ms`);
console.log(`lighting and uploading it    ${uploadMs.toFixed(0)} ms`);
console.log(
  `selection at 1 pixel         ${selectMs.toFixed(3)} ms for ${Math.round(triangles)} triangles`,
);
console.log(
  `with the draw commands       ${frameMs.toFixed(2)} ms, 1/${Math.round(decodeMs / frameMs)} of decoding`,
);
