// Choosing a back end, and starting again on WebGL2 when WebGPU fails.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RANGE, assertBetween, fixture, smallRange } from '../support/fixture.js';

const open = fixture({ serveArguments: () => [smallRange()] });
const SMALL = { width: 160, height: 120 };

const withScript = (script) => ({ ...SMALL, prepare: (page) => page.addInitScript(script) });

/** Asserts that a view settles on a back end, with the picture that a healthy page has. */
async function assertDraws(t, view, backend, query = RANGE) {
  assert.equal((await view.settled()).backend, backend);
  assert.equal(await view.viewer.locator('canvas').count(), 1);
  const healthy = await open(t, query, SMALL);
  await healthy.settled();
  const expected = await healthy.picture();
  assertBetween(expected.sharpness(), 1, 50, 'the sharpness');
  assertBetween((await view.picture()).difference(expected), 0, 0.01, 'the share that differs');
}

/** Each of these runs in the page. */
const FAILURES = {
  'no device is given': () => {
    GPUAdapter.prototype.requestDevice = () =>
      Promise.reject(new DOMException('out of devices', 'OperationError'));
  },
  'the canvas gives no context': () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
      return kind === 'webgpu' ? null : getContext.call(this, kind, ...options);
    };
  },
  'a shader does not compile': () => {
    const { createShaderModule } = GPUDevice.prototype;
    GPUDevice.prototype.createShaderModule = function ({ code }) {
      return createShaderModule.call(this, { code: `${code} nonsense` });
    };
  },
  'making a pipeline throws': () => {
    GPUDevice.prototype.createRenderPipeline = () => {
      throw new TypeError('not a valid enum value');
    };
  },
  'drawing throws': () => {
    GPURenderPassEncoder.prototype.drawIndexed = () => {
      throw new TypeError('not a valid range');
    };
  },
  'every device is lost': () => {
    const { submit } = GPUQueue.prototype;
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (descriptor) {
      const device = await requestDevice.call(this, descriptor);
      device.queue.submit = (work) => {
        submit.call(device.queue, work);
        device.destroy();
      };
      return device;
    };
  },
};

for (const [failure, script] of Object.entries(FAILURES)) {
  test(`WebGL2 takes over if ${failure}`, async (t) => {
    const view = await open(t, RANGE, { ...withScript(script), noisy: true });
    await view.page.waitForFunction(
      () => document.querySelector('terrabit-viewer').stats.backend === 'webgl2',
    );
    await assertDraws(t, view, 'webgl2');
    assert.equal(await view.page.getByRole('alert').count(), 0);
  });
}

test('a failure in mid-view keeps the camera that the user has moved', async (t) => {
  const view = await open(t, RANGE, { ...SMALL, noisy: true });
  await view.settled();
  await view.drag([100, 80], [80, 85]);
  const { eye, target } = await view.camera();

  // A wireframe needs a new pipeline, and this one has no such entry point.
  await view.page.evaluate(() => {
    const { createRenderPipeline } = GPUDevice.prototype;
    GPUDevice.prototype.createRenderPipeline = function (descriptor) {
      descriptor.vertex.entryPoint = 'missing';
      return createRenderPipeline.call(this, descriptor);
    };
  });
  await view.set({ wireframe: '' });
  await assertDraws(t, view, 'webgl2', `eye=${eye}&target=${target}&wireframe=1`);
});

test('no limit is asked for that the adapter does not list', async (t) => {
  const likeOlderFirefox = () => {
    const isUnknown = (name) => /In(Vertex|Fragment)Stage$/.test(name);
    for (const name of Object.keys(GPUSupportedLimits.prototype).filter(isUnknown)) {
      delete GPUSupportedLimits.prototype[name];
    }
    const { requestDevice } = GPUAdapter.prototype;
    window.requestDevice = async function (descriptor) {
      if (Object.keys(descriptor.requiredLimits).some(isUnknown)) throw new Error('no such limit');
      return requestDevice.call(this, descriptor);
    };
    GPUAdapter.prototype.requestDevice = window.requestDevice;
  };
  const view = await open(t, RANGE, withScript(likeOlderFirefox));
  await assertDraws(t, view, 'webgpu');
  assert.ok(
    await view.page.evaluate(() => GPUAdapter.prototype.requestDevice === window.requestDevice),
  );
});

test('`backend` chooses one, fetches no other, and can be changed', async (t) => {
  const view = await open(t, `${RANGE}&backend=webgl2`, { ...SMALL, noisy: true });
  await assertDraws(t, view, 'webgl2');
  const fetched = () => performance.getEntriesByType('resource').map(({ name }) => name);
  assert.doesNotMatch(String(await view.page.evaluate(fetched)), /viewer_bg/);

  await view.set({ backend: 'webgpu' });
  await assertDraws(t, view, 'webgpu');
});

test('where WebGPU is insisted on, its failure is told in the browser’s words', async (t) => {
  const options = { ...withScript(FAILURES['no device is given']), noisy: true };
  const view = await open(t, `${RANGE}&backend=webgpu`, options);
  await assert.rejects(view.settled(), /could not be started: out of devices/);
  await view.set({ backend: null });
  await assertDraws(t, view, 'webgl2');
});

test('every pipeline writes all channels, and the canvas is opaque all over', async (t) => {
  const noteMasks = () => {
    const { createRenderPipeline } = GPUDevice.prototype;
    window.masks = [];
    GPUDevice.prototype.createRenderPipeline = function (descriptor) {
      window.masks.push(descriptor.fragment.targets[0].writeMask);
      return createRenderPipeline.call(this, descriptor);
    };
  };
  const view = await open(t, `${RANGE}&see-through=1&wireframe=1&compare=geomipmap`, {
    ...withScript(noteMasks),
    noisy: true,
  });
  await view.settled();
  assert.deepEqual(new Set(await view.page.evaluate(() => window.masks)), new Set([0xf]));

  // A WebGL2 canvas would show the page through any pixel whose alpha is less than one.
  const leastAlpha = async (viewer) => {
    const { INNER } = await import('/viewer.js');
    const bitmap = await createImageBitmap(await viewer[INNER].picture());
    const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
    context.drawImage(bitmap, 0, 0);
    const { data } = context.getImageData(0, 0, bitmap.width, bitmap.height);
    return Math.min(...data.filter((_, index) => index % 4 === 3));
  };
  await view.set({ backend: 'webgl2' });
  assert.equal(await view.viewer.evaluate(leastAlpha), 255);
});
