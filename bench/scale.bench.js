// Packing ever larger synthetic terrains, and flying over them. It needs Linux, and 3 GB of temporary space.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit } from '../tests/browser/support/browser.js';
import { COMMAND, scratch, serve, terrabit } from '../tests/browser/support/command.js';

const FRAMES = 120;
const folder = scratch();

/** @param {number} side */
async function pack(side) {
  const [input, output] = [join(folder, 'in.tif'), join(folder, String(side))];
  terrabit('generate', '--size', `${side}x${side}`, '-o', input);
  const [start, child] = [performance.now(), spawn(COMMAND, ['pack', input, '-o', output], { stdio: 'ignore' })];
  let kilobytes = 0;
  const watch = setInterval(
    () =>
      (kilobytes = Number(readFileSync(`/proc/${child.pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)?.[1] ?? kilobytes)),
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
  const texel = (/** @type {string} */ format) => ({ rgba16float: 8, r16float: 2, r16uint: 2 })[format] ?? 4;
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
  const [{ width, spacing, max }, { memory }] = [viewer.manifest, await (await import('/viewer/core.js')).loadCore()];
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
  const mean = (/** @type {number[]} */ values) => values.reduce((sum, value) => sum + value) / frames;
  return `${mean(times).toFixed(2)} ms a frame, ${Math.round(mean(triangles))} triangles, ${Math.round(most / 1e6)} MB of wasm and GPU memory`;
}

const browser = await launch();
for (const side of [2049, 16385]) {
  const server = await serve(await pack(side));
  for (const algorithm of ['hyper-block', 'chunked-quadtree']) {
    const prepare = (/** @type {any} */ page) => page.addInitScript(instrument);
    const view = await visit(browser, `${server.url}?algorithm=${algorithm}`, { width: 1024, height: 768, prepare });
    console.log(`  ${algorithm}: ${await view.viewer.evaluate(fly, FRAMES)}`);
    await view.page.close();
  }
  server.stop();
}
await browser.close();
