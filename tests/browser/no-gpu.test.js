import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fixture } from './support/fixture.js';

const open = fixture({ webgpu: false });

test('a browser without a WebGPU adapter gets a plain message', async (t) => {
  const view = await open(t, '', { noisy: true });
  await assert.rejects(view.settled(), /WebGPU/);
  assert.match(await view.page.getByRole('alert').innerText(), /no WebGPU adapter/);
});
