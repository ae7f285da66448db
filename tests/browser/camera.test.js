// The camera under the mouse, and the canvas under a changing window.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { OBLIQUE, OVERHEAD, assertBetween, fixture } from '../support/fixture.js';

const open = fixture();
const SMALL = { width: 320, height: 240 };

/** The direction from the target to the eye, in radians clockwise from north. */
const heading = ({ eye, target }) => Math.atan2(eye[0] - target[0], eye[1] - target[1]);

test('dragging turns the terrain, and the address restores the view', async (t) => {
  // The default algorithm's mesh would also depend on the tiles that earlier views have fetched.
  const view = await open(t, `${OBLIQUE}&pixel-error=3&algorithm=chunked-quadtree`, SMALL);
  await view.settled();
  const before = await view.picture();
  const start = await view.camera();
  assert.ok(
    before.backdrop([0, 0, 1, 0.1]) > 0.99 && before.backdrop([0, 0.5, 1, 1]) === 0,
    'sky above, ground below',
  );

  await view.drag([200, 150], [120, 150]);
  const after = await view.picture();
  const end = await view.camera();
  assertBetween(after.difference(before), 0.25, 1, 'the share of the picture that changed');
  assertBetween(Math.abs(Math.sin(heading(end) - heading(start))), 0.5, 1, 'the sine of the turn');
  assertBetween(end.eye[2] - start.eye[2], -0.01, 0.01, 'the change in height');

  // The address follows the camera after a moment.
  const wholeMetresEast = String(Math.trunc(end.eye[0]));
  await view.page.waitForURL((url) => url.searchParams.get('eye').startsWith(wholeMetresEast));
  await view.page.reload();
  await view.settled();
  assertBetween((await view.picture()).difference(after), 0, 0.002, 'the change after a reload');
});

test('right-drag and shift-drag carry the ground with the pointer', async (t) => {
  const view = await open(t, `${OVERHEAD}&pixel-error=3`, SMALL);
  await view.settled();
  const before = await view.picture();
  const start = await view.camera();

  // After a drag of 60 pixels, the middle of the picture matches best 60 pixels to the right.
  await view.drag([160, 120], [220, 120], { button: 'right' });
  const after = await view.picture();
  const middle = [0.4, 0.45, 0.6, 0.55];
  const mismatch = (shift) =>
    before.mean((x, y) => Math.abs(before.at(x, y)[0] - after.at(x + shift, y)[0]), middle);
  assert.ok(mismatch(60) < mismatch(0) / 3 && mismatch(60) < mismatch(55));

  await view.page.keyboard.down('Shift');
  await view.drag([220, 120], [160, 120]);
  assertBetween(
    (await view.camera()).eye[0] - start.eye[0],
    -5,
    5,
    'the drift after dragging back',
  );
});

test('the wheel zooms toward the cursor, down to the ground and never under it', async (t) => {
  const view = await open(t, `${OVERHEAD}&pixel-error=3`, SMALL);
  await view.settled();
  await view.page.mouse.move(260, 120);
  for (let notch = 0; notch < 14; notch++) await view.page.mouse.wheel(0, -500);
  await view.settled();
  const { eye } = await view.camera();
  assertBetween(eye[0] - 7000, 900, 1400, 'the way east, where the cursor was');

  // An eye that is placed underground is lifted to the lowest height that the viewer allows there.
  await view.set({ eye: `${eye[0]},${eye[1]},0`, target: `${eye[0]},${eye[1] + 100},2000` });
  const lowest = (await view.camera()).eye[2];
  assertBetween(lowest, 1834, 2285, 'the lowest height');
  assertBetween(eye[2] - lowest, -0.01, 20, 'the height above that');

  // Tilting far from there must not take the eye under the ground.
  await view.drag([160, 230], [160, 60]);
  const picture = await view.picture();
  assert.ok(
    picture.backdrop([0, 0.95, 1, 1]) < 0.5 || picture.backdrop([0, 0, 1, 0.05]) > 0.5,
    'the ground is not overhead',
  );
});

test('the canvas follows the window and the pixel ratio', async (t) => {
  const view = await open(t, `${OVERHEAD}&pixel-error=8`, {
    width: 200,
    height: 150,
    deviceScaleFactor: 2,
  });
  const size = () => view.viewer.locator('canvas').evaluate(({ width, height }) => [width, height]);
  await view.settled();
  assert.deepEqual(await size(), [400, 300]);

  await view.page.setViewportSize({ width: 150, height: 220 });
  await view.settled();
  assert.deepEqual(await size(), [300, 440]);
  assert.equal((await view.picture()).backdrop(), 0);

  // No GPU has a texture this wide.
  await view.viewer.evaluate((element) => {
    element.style.width = '40000px';
    element.style.height = '20px';
  });
  await view.settled();
  assertBetween((await size())[0], 2048, 32768, 'the width within the device’s limit');
});
