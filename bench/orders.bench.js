// Error against bytes for the shipped sample in both orders: in one view, and over the whole
// terrain. With PICTURES set, orders.svg is written to that folder.

import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { launch, visit } from '../tests/support/browser.js';
import { scratch, serve, terrabit } from '../tests/support/command.js';
import { OBLIQUE } from '../tests/support/fixture.js';
import { svgOf } from './support/chart.js';
import { bytesIn, heightsOf, tilesIn } from './support/files.js';
import { SAMPLE } from './support/sample.js';

/** @typedef {[bytes: number, error: number][]} Curve */

/** The level of the sample's root tile. */
const TOP_LEVEL = 5;

/**
 * Runs in the page. Fetches the file that the view wants most, one at a time, and notes the bound
 * in pixels after each.
 * @type {(viewer: any) => Promise<Curve>}
 */
async function streamView(viewer) {
  const { StreamedTerrain, Device, Screen, TileDecoder } = await import('/pkg/viewer.js');
  const { INNER } = await import('/viewer.js');
  const fetchBytes = async (path) => {
    const response = await fetch(`/terrain/${path}`);
    return new Uint8Array(await response.arrayBuffer());
  };
  const manifest = await fetchBytes('terrain.json');
  const viewport = [1024, 768];
  const request = { ...viewer[INNER].request(), viewport, canvasSize: viewport };
  const decoder = new TileDecoder(manifest);
  const streamed = new StreamedTerrain(manifest);

  // Only a frame's bound is wanted, so its commands are never run.
  GPUQueue.prototype.submit = () => {};
  const device = await Device.request(document.createElement('canvas'), () => {});
  const screen = new Screen(device, console.error);

  const curve = [];
  let bytes = manifest.length;
  for (;;) {
    const [path] = streamed.plan(request);
    if (!path) return curve;
    const file = await fetchBytes(path);
    bytes += file.length;
    streamed.receive(decoder.decode(path, file));
    const { pixelError } = streamed.draw(request, screen).sides[0];
    if (pixelError !== null) curve.push([bytes, pixelError]);
  }
}

/** @type {(browser: any, packed: string) => Promise<Curve>} */
async function curveInView(browser, packed) {
  const server = await serve(packed);
  const view = await visit(browser, `${server.url}?${OBLIQUE}`, { width: 64, height: 48 });
  await view.settled();
  const curve = await view.viewer.evaluate(streamView);
  server.stop();
  return curve;
}

/** @type {(heights: Float32Array, truth: Float32Array) => number} */
function largestError(heights, truth) {
  let largest = 0;
  for (let index = 0; index < heights.length; index++) {
    largest = Math.max(largest, Math.abs(heights[index] - truth[index]));
  }
  return largest;
}

/**
 * The largest error in metres after each level of files. Level 0 is left out: it leaves no error,
 * which a logarithmic axis cannot show.
 * @type {(packed: string, truth: Float32Array, folder: string) => Curve}
 */
function curveOverall(packed, truth, folder) {
  const curve = [];
  for (let level = TOP_LEVEL; level > 0; level--) {
    const layers = TOP_LEVEL + 1 - level;
    const heights = heightsOf(packed, folder, '--layers', String(layers));
    // A tile's name starts with its level.
    const tiles = tilesIn(packed).filter((path) => parseInt(basename(path)) >= level);
    curve.push([bytesIn(packed, tiles), largestError(heights, truth)]);
  }
  return curve;
}

/** @type {(name: string, inView: Curve, overall: Curve) => void} */
function report(name, inView, overall) {
  const size = (bytes) => `${Math.round(bytes / 1e3)} kB`;
  const milestones = [16, 4, 2, 1].map((bound) => {
    const [bytes] = inView.find(([, pixels]) => pixels <= bound);
    return `${bound} px after ${size(bytes)}`;
  });
  const [bytesToSettle] = inView.at(-1);
  const levels = overall.map(([bytes, metres]) => `${metres.toFixed(1)} m, ${size(bytes)}`);
  console.log(`${name}: ${milestones.join(', ')}`);
  console.log(`  settled after ${size(bytesToSettle)}`);
  console.log(`  whole: ${levels.join('; ')}`);
}

const folder = scratch();
const browser = await launch();
const truth = heightsOf(SAMPLE, folder);
const inView = {};
const overall = {};
for (const order of ['level', 'error']) {
  const packed = join(folder, order);
  terrabit('pack', SAMPLE, '--order', order, '-o', packed);
  const name = `${order} order`;
  inView[name] = await curveInView(browser, packed);
  overall[name] = curveOverall(packed, truth, folder);
  report(name, inView[name], overall[name]);
}
await browser.close();

if (process.env.PICTURES) {
  const svg = svgOf([
    { title: 'One view: bound in pixels, by bytes', series: inView },
    { title: 'Whole terrain: largest error in metres, by bytes', series: overall },
  ]);
  writeFileSync(join(process.env.PICTURES, 'orders.svg'), svg);
}
