import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RANGE, assertBetween, fixture, smallRange } from '../support/fixture.js';

const open = fixture({ serveArguments: () => [smallRange()] });
const SMALL = { width: 320, height: 240 };
const apart = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
const reach = ({ eye, target }) => apart(eye, target);
const heading = ({ eye, target }) => Math.atan2(target[0] - eye[0], target[1] - eye[1]);

async function around(view, act) {
  await view.settled();
  const before = await view.camera();
  await act();
  await view.settled();
  const after = await view.camera();
  return {
    zoom: reach(after) / reach(before),
    turn: Math.abs(heading(after) - heading(before)),
    shift: apart(after.target, before.target),
  };
}

test('one finger orbits, and two pinch and pan', async (t) => {
  const view = await open(t, `${RANGE}&pixel-error=6`, { ...SMALL, hasTouch: true });
  const session = await view.page.context().newCDPSession(view.page);
  const send = (type, points) =>
    session.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: points.map((x, id) => ({ x, y: 130, id })),
    });
  const touch = (from, to) =>
    around(view, async () => {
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
  await page.keyboard.press('Tab');
  assertBetween(
    (await around(view, () => page.keyboard.press('ArrowLeft'))).turn,
    0.02,
    1,
    'the turn',
  );
  assertBetween((await around(view, () => page.keyboard.press('+'))).zoom, 0.5, 0.95, 'the zoom');
  assertBetween(
    (await around(view, () => page.keyboard.press('Shift+ArrowUp'))).shift,
    10,
    1000,
    'the pan',
  );
  const point = await view.viewer.evaluate((element) => element.pick(100, 150));
  await around(view, () => page.mouse.dblclick(100, 150));
  assertBetween(apart((await view.camera()).target, point), 0, 1, 'the miss of the focus');
  await around(view, () => page.getByLabel('Face north').click());
  assertBetween(heading(await view.camera()), -0.001, 0.001, 'the heading');
  await around(view, () => page.getByLabel('Reset the view').click());
  assertBetween(apart((await view.camera()).eye, start.eye), 0, 0.01, 'the miss of the reset');
});

test('a trackpad’s pinch zooms further than a wheel of the same step', async (t) => {
  const view = await open(t, `${RANGE}&pixel-error=6`, SMALL);
  const surface = view.page.getByRole('application');
  const zoomOf = async (ctrlKey) =>
    (
      await around(view, () =>
        surface.dispatchEvent('wheel', { deltaY: -20, ctrlKey, clientX: 160, clientY: 120 }),
      )
    ).zoom;
  // The first also puts the target on the ground.
  await zoomOf(false);
  assertBetween(await zoomOf(false), 0.93, 0.99, 'the wheel’s zoom');
  assertBetween(await zoomOf(true), 0.7, 0.9, 'the pinch’s');
});

test('a drag that is let go on the move glides on, unless motion is to be reduced', async (t) => {
  // In one task, so that the drag never pauses however slow the frames are.
  const flick = (surface) => {
    for (const [type, clientX] of [
      ['down', 160],
      ['move', 157],
      ['move', 154],
      ['up', 154],
    ])
      surface.dispatchEvent(new PointerEvent(`pointer${type}`, { clientX, clientY: 120 }));
  };
  const turns = [];
  for (const reducedMotion of ['reduce', 'no-preference']) {
    const view = await open(t, `${RANGE}&pixel-error=6`, { ...SMALL, reducedMotion });
    turns.push((await around(view, () => view.page.getByRole('application').evaluate(flick))).turn);
  }
  assertBetween(turns[1] / turns[0], 2, 10, 'the turn with a glide, over the turn without');
});
