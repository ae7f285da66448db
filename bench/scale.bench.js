// Packing the shipped sample and 64 mirrored copies of it, and flying over both. It needs Linux, and 2 GB of temporary space.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit } from '../tests/support/browser.js';
import { COMMAND, scratch, serve } from '../tests/support/command.js';
import { sampleRows } from './support/sample.js';

const FRAMES = 60;
const [folder, rows] = [scratch(), sampleRows()];

/** @type {(path: string, side: number) => void} A plain TIFF of decimetres, a row to a strip. */
function writeMirrored(path, side) {
  const [offsets, counts, data] = [128, 128 + 4 * side, 128 + 8 * side];
  const tags = [
    [256, 1, side],
    [257, 1, side],
    [258, 1, 16],
    [259, 1, 1],
    [262, 1, 1],
    [273, side, offsets],
    [278, 1, 1],
    [279, side, counts],
  ];
  const head = Buffer.alloc(data);
  head.set([0x49, 0x49, 42, 0, 8, 0, 0, 0, tags.length]);
  tags.forEach(([tag, count, value], index) => {
    const type = [258, 259, 262].includes(tag) ? 3 : 4;
    [tag | (type << 16), count, value].forEach((word, place) =>
      head.writeUInt32LE(word, 10 + 12 * index + 4 * place),
    );
  });
  for (let row = 0; row < side; row++) {
    head.writeUInt32LE(data + 2 * side * row, offsets + 4 * row);
    head.writeUInt32LE(2 * side, counts + 4 * row);
  }
  writeFileSync(path, head);
  const mirrored = (/** @type {number} */ place) => 2048 - Math.abs(2048 - (place % 4096));
  const wide = rows.map((row) =>
    new Uint16Array(side).map((_, x) => Math.round(10 * row[mirrored(x)])),
  );
  for (let row = 0; row < side; row++) appendFileSync(path, wide[mirrored(row)]);
}

/** @param {number} side */
async function pack(side) {
  const [input, output] = [join(folder, 'in.tif'), join(folder, String(side))];
  writeMirrored(input, side);
  const [start, child] = [
    performance.now(),
    spawn(COMMAND, ['pack', input, '--spacing', '10', '--z-scale', '0.1', '-o', output], {
      stdio: 'ignore',
    }),
  ];
  let kilobytes = 0;
  const watch = setInterval(
    () =>
      (kilobytes = Number(
        readFileSync(`/proc/${child.pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)?.[1] ?? kilobytes,
      )),
    50,
  );
  const [status] = await once(child, 'exit');
  clearInterval(watch);
  if (status !== 0) throw new Error(`packing ${side}² failed`);
  const seconds = (performance.now() - start) / 1e3;
  console.log(
    `pack ${side}²: ${seconds.toFixed(1)} s, ${((1e9 * seconds) / side ** 2).toFixed(0)} ns a sample, ${Math.round(kilobytes / 1e3)} MB`,
  );
  rmSync(input);
  return output;
}

/** Runs in the page. Counts what the GPU holds, and leaves out the rasterising, which is not what is measured. */
function instrument() {
  const sizes = new WeakMap();
  const texel = (/** @type {string} */ format) =>
    ({ rgba16float: 8, r16float: 2, r16uint: 2 })[format] ?? 4;
  const ofTexture = (/** @type {any} */ made) =>
    made.width * made.height * made.depthOrArrayLayers * made.sampleCount * texel(made.format);
  window.gpuBytes = 0;
  for (const [kind, method, sizeOf] of [
    [GPUBuffer, 'createBuffer', (made) => made.size],
    [GPUTexture, 'createTexture', ofTexture],
  ]) {
    const [create, { destroy }] = [GPUDevice.prototype[method], kind.prototype];
    GPUDevice.prototype[method] = function (description) {
      const made = create.call(this, description);
      window.gpuBytes += sizes.set(made, sizeOf(made)).get(made);
      return made;
    };
    kind.prototype.destroy = function () {
      window.gpuBytes -= sizes.get(this) ?? 0;
      destroy.call(this);
    };
  }
  GPURenderPassEncoder.prototype.draw = GPURenderPassEncoder.prototype.drawIndexed = () => {};
}

/** Runs in the page: corner to corner, 500 m above the highest point. */
async function fly(/** @type {any} */ viewer, /** @type {number} */ frames) {
  await viewer.settled();
  const [{ width, spacing, max }, { memory }] = [
    viewer.manifest,
    await (await import('/viewer/core.js')).loadCore(),
  ];
  const [times, triangles] = [[], []];
  let most = 0;
  for (let frame = 0; frame < frames; frame++) {
    const along = (0.8 * frame * width * spacing[0]) / frames;
    // The second frame has its tiles.
    for (const at of [along, along + 1]) {
      viewer.camera = { eye: [at, at, max + 500], target: [at + 4000, at + 4000, max - 1500] };
      await viewer.settled();
    }
    times.push(viewer.stats.frameMs);
    triangles.push(viewer.stats.triangles);
    most = Math.max(most, window.gpuBytes + memory.buffer.byteLength);
  }
  const mean = (/** @type {number[]} */ values) =>
    values.reduce((sum, value) => sum + value) / frames;
  return `${mean(times).toFixed(2)} ms a frame, ${Math.round(mean(triangles))} triangles, ${Math.round(most / 1e6)} MB of wasm and GPU memory`;
}

const browser = await launch();
for (const side of [2049, 16385]) {
  const server = await serve(await pack(side));
  for (const algorithm of ['hyper-block', 'chunked-quadtree']) {
    const prepare = (/** @type {any} */ page) => page.addInitScript(instrument);
    const view = await visit(browser, `${server.url}?algorithm=${algorithm}`, {
      width: 1024,
      height: 768,
      prepare,
    });
    console.log(`  ${algorithm}: ${await view.viewer.evaluate(fly, FRAMES)}`);
    await view.page.close();
  }
  server.stop();
}
await browser.close();
