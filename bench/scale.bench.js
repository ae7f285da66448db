// Packing the shipped sample and 64 mirrored copies of it, and flying over both. It needs Linux,
// and 2 GB of temporary space.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit } from '../tests/support/browser.js';
import { COMMAND, scratch, serve } from '../tests/support/command.js';
import { sampleRows } from './support/sample.js';

const FRAMES = 60;

/** TIFF's codes for integers of 16 and 32 bits. */
const SHORT = 3;
const LONG = 4;

const folder = scratch();
const rows = sampleRows();

/**
 * All that comes before the pixels in a square, 16-bit TIFF with a row to a strip.
 *
 *     0        8                 128              128 + 4 side     128 + 8 side
 *     | header | count, entries  | strip offsets  | strip lengths  | pixels ...
 *
 * @type {(side: number) => Buffer}
 */
function tiffHeader(side) {
  const offsetsStart = 128;
  const lengthsStart = offsetsStart + 4 * side;
  const pixelsStart = lengthsStart + 4 * side;
  const entries = [
    { tag: 256, type: LONG, count: 1, value: side }, // ImageWidth
    { tag: 257, type: LONG, count: 1, value: side }, // ImageLength
    { tag: 258, type: SHORT, count: 1, value: 16 }, // BitsPerSample
    { tag: 259, type: SHORT, count: 1, value: 1 }, // Compression: none
    { tag: 262, type: SHORT, count: 1, value: 1 }, // PhotometricInterpretation: black is zero
    { tag: 273, type: LONG, count: side, value: offsetsStart }, // StripOffsets
    { tag: 278, type: LONG, count: 1, value: 1 }, // RowsPerStrip
    { tag: 279, type: LONG, count: side, value: lengthsStart }, // StripByteCounts
  ];

  // The file is little-endian, and its directory is at byte 8.
  const header = Buffer.alloc(pixelsStart);
  header.set([0x49, 0x49, 42, 0, 8, 0, 0, 0]);
  header.writeUInt16LE(entries.length, 8);
  for (const [index, { tag, type, count, value }] of entries.entries()) {
    const start = 10 + 12 * index;
    header.writeUInt16LE(tag, start);
    header.writeUInt16LE(type, start + 2);
    header.writeUInt32LE(count, start + 4);
    header.writeUInt32LE(value, start + 8);
  }

  const rowBytes = 2 * side;
  for (let row = 0; row < side; row++) {
    header.writeUInt32LE(pixelsStart + rowBytes * row, offsetsStart + 4 * row);
    header.writeUInt32LE(rowBytes, lengthsStart + 4 * row);
  }
  return header;
}

/**
 * Writes a TIFF of decimetres, filled with mirrored copies of the sample.
 * @type {(path: string, side: number) => void}
 */
function writeMirrored(path, side) {
  const last = rows.length - 1;
  const mirrored = (along) => last - Math.abs(last - (along % (2 * last)));
  const widen = (row) => new Uint16Array(side).map((_, x) => Math.round(10 * row[mirrored(x)]));
  const wideRows = rows.map(widen);
  writeFileSync(path, tiffHeader(side));
  for (let row = 0; row < side; row++) appendFileSync(path, wideRows[mirrored(row)]);
}

/**
 * The most memory that a process has held so far, in kilobytes. One that has ended has no figure.
 * @type {(pid: number) => number | undefined}
 */
function peakKilobytes(pid) {
  const match = readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/);
  return match ? Number(match[1]) : undefined;
}

/**
 * Packs a terrain of `side` samples a side, prints what that took, and returns its folder.
 * @type {(side: number) => Promise<string>}
 */
async function pack(side) {
  const input = join(folder, 'in.tif');
  const output = join(folder, String(side));
  writeMirrored(input, side);

  const args = ['pack', input, '--spacing', '10', '--z-scale', '0.1', '-o', output];
  const start = performance.now();
  const child = spawn(COMMAND, args, { stdio: 'ignore' });
  let kilobytes = 0;
  const watch = setInterval(() => {
    kilobytes = peakKilobytes(child.pid) ?? kilobytes;
  }, 50);
  const [status] = await once(child, 'exit');
  clearInterval(watch);
  if (status !== 0) throw new Error(`packing ${side}² failed`);

  const seconds = (performance.now() - start) / 1e3;
  const figures = [
    `${seconds.toFixed(1)} s`,
    `${((1e9 * seconds) / side ** 2).toFixed(0)} ns a sample`,
    `${Math.round(kilobytes / 1e3)} MB`,
  ];
  console.log(`pack ${side}²: ${figures.join(', ')}`);
  rmSync(input);
  return output;
}

/**
 * Runs in the page. Keeps the size of all that the GPU holds in `window.gpuBytes`, and leaves out
 * the rasterising, which is not what is measured.
 */
function instrument() {
  const sizes = new WeakMap();
  window.gpuBytes = 0;

  /** Counts each resource from its creation by a device's `method` to its destruction. */
  function track(Resource, method, sizeOf) {
    const create = GPUDevice.prototype[method];
    const { destroy } = Resource.prototype;
    GPUDevice.prototype[method] = function (description) {
      const resource = create.call(this, description);
      const size = sizeOf(resource);
      sizes.set(resource, size);
      window.gpuBytes += size;
      return resource;
    };
    Resource.prototype.destroy = function () {
      window.gpuBytes -= sizes.get(this) ?? 0;
      destroy.call(this);
    };
  }

  function textureBytes({ width, height, depthOrArrayLayers, sampleCount, format }) {
    const texelBytes = { rgba16float: 8, rgba16uint: 8, rg8unorm: 2 }[format] ?? 4;
    return width * height * depthOrArrayLayers * sampleCount * texelBytes;
  }

  track(GPUBuffer, 'createBuffer', (buffer) => buffer.size);
  track(GPUTexture, 'createTexture', textureBytes);
  GPURenderPassEncoder.prototype.draw = () => {};
  GPURenderPassEncoder.prototype.drawIndexed = () => {};
}

/**
 * Runs in the page. Flies along the diagonal, 500 m above the highest point, and returns a summary.
 * @type {(viewer: any, frames: number) => Promise<string>}
 */
async function fly(viewer, frames) {
  await viewer.settled();
  const { width, spacing, max } = viewer.manifest;
  const { loadCore } = await import('/viewer/core.js');
  const { memory } = await loadCore();

  let totalMs = 0;
  let totalTriangles = 0;
  let peakBytes = 0;
  for (let frame = 0; frame < frames; frame++) {
    // The first view fetches the tiles. The second, a metre on, has them and is the one timed.
    const along = (0.8 * frame * width * spacing[0]) / frames;
    for (const at of [along, along + 1]) {
      viewer.camera = { eye: [at, at, max + 500], target: [at + 4000, at + 4000, max - 1500] };
      await viewer.settled();
    }
    totalMs += viewer.stats.frameMs;
    totalTriangles += viewer.stats.triangles;
    peakBytes = Math.max(peakBytes, window.gpuBytes + memory.buffer.byteLength);
  }
  return [
    `${(totalMs / frames).toFixed(2)} ms a frame`,
    `${Math.round(totalTriangles / frames)} triangles`,
    `${Math.round(peakBytes / 1e6)} MB of wasm and GPU memory`,
  ].join(', ');
}

const browser = await launch();
const prepare = (page) => page.addInitScript(instrument);
for (const side of [2049, 16385]) {
  const server = await serve(await pack(side));
  for (const algorithm of ['hyper-block', 'chunked-quadtree']) {
    const url = `${server.url}?algorithm=${algorithm}`;
    const view = await visit(browser, url, { width: 1024, height: 768, prepare });
    console.log(`  ${algorithm}: ${await view.viewer.evaluate(fly, FRAMES)}`);
    await view.page.close();
  }
  server.stop();
}
await browser.close();
