// Moving the camera by touch, keyboard, buttons and trackpad.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RANGE, assertBetween, fixture, smallRange } from '../support/fixture.js';

const open = fixture({ serveArguments: () => [smallRange()] });
const SMALL = { width: 320, height: 240 };

const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
const distanceToTarget = ({ eye, target }) => distance(eye, target);

/** The direction that a camera looks in, in radians clockwise from north. */
const heading = ({ eye, target }) => Math.atan2(target[0] - eye[0], target[1] - eye[1]);

/**
 * How an action moves the camera: `zoom` is the ratio of its distances to the target, `turn` is in
 * radians, and `shift` is the metres that the target moves.
 */
async function motionOf(view, act) {
  await view.settled();
  const before = await view.camera();
  await act();
  await view.settled();
  const after = await view.camera();
  return {
    zoom: distanceToTarget(after) / distanceToTarget(before),
    turn: Math.abs(heading(after) - heading(before)),
    shift: distance(after.target, before.target),
  };
}

test('one finger orbits, and two pinch and pan', async (t) => {
  const view = await open(t, `${RANGE}&pixel-error=6`, { ...SMALL, hasTouch: true });
  const session = await view.page.context().newCDPSession(view.page);

  // Fingers are given by their x. They all lie on one row of pixels.
  const send = (type, fingers) => {
    const touchPoints = fingers.map((x, id) => ({ x, y: 130, id }));
    return session.send('Input.dispatchTouchEvent', { type, touchPoints });
  };
  const touch = (from, to) =>
    motionOf(view, async () => {
      await send('touchStart', from);
      await send('touchMove', to);
      await send('touchEnd', []);
    });

  assertBetween((await touch([160], [130])).turn, 0.1, 2, 'the turn');
  assertBetween((await touch([130, 190], [100, 220])).zoom, 0.3, 0.75, 'the pinch');
  const pan = await touch([130, 190], [160, 220]);
  assert.ok(pan.shift > 20 && pan.turn < 0.01);
});

test('the keyboard, a double click, the compass and the reset button move the camera', async (t) => {
  const view = await open(t, `${RANGE}&pixel-error=6`, SMALL);
  const { page } = view;
  await view.settled();
  const start = await view.camera();

  // The viewer is the first to take the focus.
  await page.keyboard.press('Tab');
  assertBetween(
    (await motionOf(view, () => page.keyboard.press('ArrowLeft'))).turn,
    0.02,
    1,
    'the turn',
  );
  assertBetween((await motionOf(view, () => page.keyboard.press('+'))).zoom, 0.5, 0.95, 'the zoom');
  assertBetween(
    (await motionOf(view, () => page.keyboard.press('Shift+ArrowUp'))).shift,
    10,
    1000,
    'the pan',
  );

  // A double click makes the ground under it the target.
  const point = await view.viewer.evaluate((element) => element.pick(100, 150));
  await motionOf(view, () => page.mouse.dblclick(100, 150));
  assertBetween(distance((await view.camera()).target, point), 0, 1, 'the miss of the focus');

  await motionOf(view, () => page.getByLabel('Face north').click());
  assertBetween(heading(await view.camera()), -0.001, 0.001, 'the heading');

  await motionOf(view, () => page.getByLabel('Reset the view').click());
  assertBetween(distance((await view.camera()).eye, start.eye), 0, 0.01, 'the miss of the reset');
});

test('a trackpad’s pinch zooms further than a wheel of the same step', async (t) => {
  const view = await open(t, `${RANGE}&pixel-error=6`, SMALL);
  const surface = view.page.getByRole('application');

  // A browser reports a trackpad's pinch as a wheel with the control key held.
  const zoomOf = async (ctrlKey) => {
    const wheel = { deltaY: -20, ctrlKey, clientX: 160, clientY: 120 };
    const { zoom } = await motionOf(view, () => surface.dispatchEvent('wheel', wheel));
    return zoom;
  };

  // The first step also puts the target on the ground, so it is not measured.
  await zoomOf(false);
  assertBetween(await zoomOf(false), 0.93, 0.99, 'the wheel’s zoom');
  assertBetween(await zoomOf(true), 0.7, 0.9, 'the pinch’s');
});

/** Runs in the page, as one task, so that the drag never pauses however slow the frames are. */
function flick(surface) {
  const send = (type, clientX) =>
    surface.dispatchEvent(new PointerEvent(type, { clientX, clientY: 120 }));
  send('pointerdown', 160);
  send('pointermove', 157);
  send('pointermove', 154);
  send('pointerup', 154);
}

test('a drag that is let go on the move glides on, unless motion is to be reduced', async (t) => {
  const turns = [];
  for (const reducedMotion of ['reduce', 'no-preference']) {
    const view = await open(t, `${RANGE}&pixel-error=6`, { ...SMALL, reducedMotion });
    const surface = view.page.getByRole('application');
    const { turn } = await motionOf(view, () => surface.evaluate(flick));
    turns.push(turn);
  }
  assertBetween(turns[1] / turns[0], 2, 10, 'the turn with a glide, over the turn without');
});
