// The page's controls, and the address that mirrors them.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { OBLIQUE, OVERHEAD, assertBetween, fixture } from '../support/fixture.js';

const open = fixture();

test('a coarser mesh has fewer triangles and the same lighting', async (t) => {
  const view = await open(t, OVERHEAD, { width: 320, height: 240 });
  const drawWith = async (algorithm) => {
    const stats = await view.set({ algorithm });
    return { stats, picture: await view.picture() };
  };
  const fine = await drawWith('full');
  const coarse = await drawWith('hyper-block');
  assert.deepEqual([fine.stats.algorithm, coarse.stats.algorithm], ['full', 'hyper-block']);
  assertBetween(
    coarse.stats.triangles / fine.stats.triangles,
    0.001,
    0.4,
    'the share of triangles',
  );
  assertBetween(
    coarse.picture.difference(fine.picture),
    0,
    0.02,
    'the share of pixels that changed',
  );

  // Slopes come from a texture, so even a far coarser mesh is lit as sharply.
  await view.set({ 'pixel-error': '8' });
  assertBetween(
    (await view.picture()).sharpness() / fine.picture.sharpness(),
    0.85,
    1.15,
    'the change in sharpness',
  );
});

test('each control changes the picture and the address', async (t) => {
  const view = await open(t, `${OBLIQUE}&pixel-error=4`, { width: 400, height: 480 });
  const { page } = view;
  await view.settled();
  for (const name of ['terrabit', 'View', 'Figures']) {
    await page.locator('summary', { hasText: name }).click();
  }
  let stats = await view.settled();
  let picture = await view.picture();
  assert.ok(
    (await page.locator('#counts').innerText()).includes(stats.triangles.toLocaleString('en')),
  );

  // Each row is an action, what it puts in the address, and the least share of the picture that it
  // changes. The slider for the error is logarithmic, so 4 on it is 16 pixels.
  for (const [change, parameter, least] of [
    [() => page.getByLabel('Wireframe').check(), 'wireframe=1', 0.1],
    [() => page.locator('[name=pixel-error]').fill('4'), 'pixel-error=16', 0.1],
    [() => page.getByLabel('Colours').selectOption('levels'), 'colouring=levels', 0.4],
    [() => page.locator('[name=exaggeration]').fill('3'), 'exaggeration=3', 0.2],
    [
      () => page.locator('[name=terrain]').selectOption({ index: 1 }),
      'terrain=samples/mountains/',
      0.3,
    ],
  ]) {
    await change();
    const before = picture;
    stats = await view.settled();
    picture = await view.picture();
    assertBetween(picture.difference(before), least, 1, `the change from ${parameter}`);
    await page.waitForURL((url) => url.search.includes(parameter));
  }
  assertBetween(stats.pixelError, 4, 16);
  assert.match(await page.locator('#credit').innerText(), /Synthetic/);
});

test('nonsense in the address falls back, with a notice', async (t) => {
  const nonsense = 'algorithm=best&pixel-error=-1&eye=1,2&exaggeration=NaN';
  const view = await open(t, nonsense, { width: 200, height: 150 });
  assert.equal((await view.settled()).algorithm, 'hyper-block');
  assert.match(
    await view.page.locator('#notice').innerText(),
    /algorithm=best, pixel-error=-1, exaggeration=NaN, eye=1,2/,
  );
});
