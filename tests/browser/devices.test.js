// WebGPU, WebGL2 and neither; a device that is lost; and memory that must not grow.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALGORITHMS } from '../support/core.js';
import { withoutAdapter } from '../support/browser.js';
import { RANGE, assertBetween, fixture, smallRange } from '../support/fixture.js';

const open = fixture({ serveArguments: () => [smallRange()] });
const SMALL = { width: 240, height: 180 };

/** The URLs of all that the page has fetched, as one string. */
function fetched(view) {
  return view.page.evaluate(() => {
    const entries = performance.getEntriesByType('resource');
    return entries.map(({ name }) => name).join(' ');
  });
}

test('WebGL2 is fetched only without an adapter, and draws what WebGPU draws', async (t) => {
  const gpu = await open(t, `${RANGE}&pixel-error=2`, SMALL);
  const gl = await open(t, `${RANGE}&pixel-error=2`, {
    ...SMALL,
    prepare: withoutAdapter,
    noisy: true,
  });
  for (const attributes of [
    ...ALGORITHMS.map((algorithm) => ({ algorithm })),
    { algorithm: 'geomipmap', 'second-stream': '', colouring: 'levels', contours: '' },
  ]) {
    assert.deepEqual(
      [(await gpu.set(attributes)).backend, (await gl.set(attributes)).backend],
      ['webgpu', 'webgl2'],
    );
    const expected = await gpu.picture();
    const found = await gl.picture();
    assertBetween(expected.sharpness(), 1, 50, 'the sharpness');
    assertBetween(
      found.difference(expected),
      0,
      0.01,
      `the share that differs for ${attributes.algorithm}`,
    );
  }
  assert.doesNotMatch(await fetched(gpu), /webgl/);

  // The driver warns when a screenshot reads pixels back. Nothing else may be in the console.
  assert.deepEqual(
    gl.problems.filter((problem) => !/GPU stall due to ReadPixels/.test(problem)),
    [],
  );
});

/** A `prepare` that keeps the page's GPU device in `window.device`. */
function keepDevice(page) {
  return page.addInitScript(() => {
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (...args) {
      window.device = await requestDevice.apply(this, args);
      return window.device;
    };
  });
}

/** Runs in the page. */
function loseDevice() {
  window.device.destroy();
}

/** Runs in the page. */
function loseContext(canvas) {
  canvas.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext();
}

for (const [name, prepare, lose] of [
  ['device', keepDevice, loseDevice],
  ['context', withoutAdapter, loseContext],
]) {
  test(`a lost ${name} is restored with the view intact`, async (t) => {
    const view = await open(t, `${RANGE}&algorithm=bitree&compare=hyper-block`, {
      ...SMALL,
      prepare,
      noisy: true,
    });
    const { frames } = await view.settled();
    const before = await view.picture();

    await view.viewer.locator('canvas').evaluate(lose);
    await view.page.waitForFunction(
      (drawn) => document.querySelector('terrabit-viewer').stats.frames > drawn,
      frames,
    );
    await view.settled();
    assertBetween((await view.picture()).difference(before), 0, 0.001, 'the share that changed');
  });
}

test('a browser with neither WebGPU nor WebGL2 gets a plain message', async (t) => {
  const prepare = async (page) => {
    await withoutAdapter(page);
    await page.addInitScript(() => {
      HTMLCanvasElement.prototype.getContext = () => null;
    });
  };
  const view = await open(t, '', { prepare, noisy: true });
  await assert.rejects(view.settled(), /WebGPU.*WebGL2/);
  assert.match(await view.page.getByRole('alert').innerText(), /WebGPU.*WebGL2/);
});

/** Runs in the page. Keeps the size of all live GPU buffers in `window.bufferBytes`. */
function countBufferBytes() {
  const { createBuffer } = GPUDevice.prototype;
  const { destroy } = GPUBuffer.prototype;
  window.bufferBytes = 0;
  GPUDevice.prototype.createBuffer = function (description) {
    window.bufferBytes += description.size;
    return createBuffer.call(this, description);
  };
  GPUBuffer.prototype.destroy = function () {
    window.bufferBytes -= this.size;
    destroy.call(this);
  };
}

/** Runs in the page. Returns the bytes of the wasm's memory and of the GPU's buffers. */
async function memoryInUse() {
  const { loadCore } = await import('/viewer/core.js');
  const { memory } = await loadCore();
  return [memory.buffer.byteLength, window.bufferBytes];
}

test('200 switches of algorithm grow neither the wasm’s memory nor the GPU’s', async (t) => {
  const prepare = (page) => page.addInitScript(countBufferBytes);
  const view = await open(t, `${RANGE}&pixel-error=4`, { width: 64, height: 48, prepare });
  const simplifying = ALGORITHMS.filter((name) => name !== 'full');
  const cycle = async (switches) => {
    for (let turn = 0; turn < switches; turn++) {
      await view.set({ algorithm: simplifying[turn % simplifying.length] });
    }
  };

  // Three rounds let every buffer reach its working size.
  await cycle(3 * simplifying.length);
  const before = await view.page.evaluate(memoryInUse);
  await cycle(Math.ceil(200 / simplifying.length) * simplifying.length);
  const after = await view.page.evaluate(memoryInUse);
  for (const [kind, bytes] of after.entries()) {
    assertBetween(bytes / before[kind], 0.5, 1.02, `the growth of memory ${kind}`);
  }
});
