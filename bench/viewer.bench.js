// The viewer's download, and its CPU time on the shipped sample, as wasm in Chromium.

import { launch } from '../tests/support/browser.js';
import { gzippedCode, serve } from '../tests/support/command.js';
import { bytesIn, tilesIn } from './support/files.js';
import { SAMPLE } from './support/sample.js';

const SAMPLE_COUNT = 2049 ** 2;

/**
 * Runs in the page, and so holds its own helpers. Times each stage from the files to a frame.
 * @param {string[]} paths The sample's tiles, with parents before their children.
 */
async function measure(paths) {
  const {
    default: init,
    StreamedTerrain,
    Device,
    Screen,
    TileDecoder,
  } = await import('/pkg/viewer.js');
  const { INNER } = await import('/viewer.js');
  const defaultRequest = document.querySelector('terrabit-viewer')[INNER].request();
  await init();

  /** @type {(path: string) => Promise<Uint8Array>} */
  async function fetchBytes(path) {
    const response = await fetch(`/samples/new-mexico/${path}`);
    return new Uint8Array(await response.arrayBuffer());
  }

  /** @type {(work: () => void) => number} */
  function milliseconds(work) {
    const start = performance.now();
    work();
    return performance.now() - start;
  }

  /** @param {number} turn The share of a circle, 6 km from its centre and 1.3 km above that. */
  function requestAt(turn) {
    const angle = 2 * Math.PI * turn;
    const eye = [8500 + 6000 * Math.cos(angle), 10500 + 6000 * Math.sin(angle), 3350];
    const camera = { eye, target: [8500, 10500, 2000] };
    const viewport = [1024, 768];
    return { ...defaultRequest, camera, observer: camera, viewport, canvasSize: viewport };
  }

  // Decode every file, and keep the median of nine times.
  const [manifest, ...files] = await Promise.all(['terrain.json', ...paths].map(fetchBytes));
  let decoded;
  const decodeAll = () => {
    const decoder = new TileDecoder(manifest);
    decoded = paths.map((path, index) => decoder.decode(path, files[index]));
    decoder.free();
  };
  const decodeTimes = Array.from({ length: 9 }, () => milliseconds(decodeAll));
  const decodeMs = decodeTimes.sort((a, b) => a - b)[4];

  // Put the tiles in the cache.
  const streamed = new StreamedTerrain(manifest);
  const insertMs = milliseconds(() => {
    for (const tileBytes of decoded) streamed.receive(tileBytes);
  });

  // Draw a flight. Commands are recorded but not run: the software rasteriser would take the same
  // cores as the page. The first frames upload every tile.
  const flight = Array.from({ length: 2500 }, (_, frame) => requestAt(frame / 2500));
  GPUQueue.prototype.submit = () => {};
  const device = await Device.request(document.createElement('canvas'), () => {});
  const screen = new Screen(device, console.error);
  const uploadMs = milliseconds(() => {
    while (streamed.draw(flight[0], screen).isMoving);
  });
  await screen.finished();

  let selectMs = 0;
  let triangles = 0;
  const flightMs = milliseconds(() => {
    for (const request of flight) {
      const [side] = streamed.draw(request, screen).sides;
      selectMs += side.selectMs / flight.length;
      triangles += side.triangles / flight.length;
    }
  });
  const frameMs = flightMs / flight.length;
  return { decodeMs, insertMs, uploadMs, selectMs, triangles, frameMs };
}

/** @type {(label: string, ...figures: string[]) => void} */
function printRow(label, ...figures) {
  console.log(label.padEnd(29) + figures.join(', '));
}

// Load the page, and note what it fetches.
const [server, browser] = await Promise.all([serve(), launch()]);
const page = await browser.newPage({ viewport: { width: 64, height: 64 } });
const urls = new Set();
page.on('request', (request) => urls.add(request.url()));
await page.goto(server.url);
await page.evaluate(() => document.querySelector('terrabit-viewer').settled());
const codeBytes = await gzippedCode(urls);

const tiles = tilesIn(SAMPLE);
const results = await page.evaluate(measure, tiles);
await browser.close();
server.stop();

const { decodeMs, insertMs, uploadMs, selectMs, triangles, frameMs } = results;
const bytes = bytesIn(SAMPLE);
const bitsPerSample = ((8 * bytes) / SAMPLE_COUNT).toFixed(2);
const decodeRate = `${(SAMPLE_COUNT / decodeMs / 1e3).toFixed(1)} million samples a second`;
const shareOfDecoding = `1/${Math.round(decodeMs / frameMs)} of decoding`;
printRow('code, gzipped', `${codeBytes} bytes`);
printRow('data before first picture', `${bytesIn(SAMPLE, tiles.slice(0, 1))} bytes`);
printRow('whole sample', `${bytes} bytes`, `${bitsPerSample} bits a sample`);
printRow('decoding it, as the worker', `${decodeMs.toFixed(0)} ms`, decodeRate);
printRow('putting it in the cache', `${insertMs.toFixed(0)} ms`);
printRow('uploading it', `${uploadMs.toFixed(0)} ms`);
printRow(
  'selection at 1 pixel',
  `${selectMs.toFixed(3)} ms for ${Math.round(triangles)} triangles`,
);
printRow('with the draw commands', `${frameMs.toFixed(2)} ms`, shareOfDecoding);
