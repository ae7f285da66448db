// The element in someone else's page. browsers.test.js has what every browser is tried for.

import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { assertBetween, fixture } from '../support/fixture.js';
import { HEIGHT, WIDTH, hostGuestSite } from '../support/guest-site.js';

const openPage = fixture();
let site;
before(async () => {
  site = await hostGuestSite();
});
after(() => site?.stop());

async function open(t, attributes, options) {
  const url = site.embed(attributes);
  const view = await openPage(t, '', { url, width: WIDTH, height: HEIGHT, ...options });
  await view.settled();
  return view;
}

/** Slides fingers over the page in steps. Each is an `[x, y]` where it starts and where it ends. */
async function slide({ page }, ...fingers) {
  const session = await page.context().newCDPSession(page);
  const send = (type, share) => {
    const touchPoints = fingers.map(([from, to], id) => {
      const [x, y] = from.map((start, axis) => start + share * (to[axis] - start));
      return { x, y, id };
    });
    return session.send('Input.dispatchTouchEvent', { type, touchPoints });
  };
  await send('touchStart', 0);
  for (let step = 1; step <= 6; step++) await send('touchMove', step / 6);
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
}

const upwardAt = (x) => [
  [x, 150],
  [x, 90],
];

test('a cooperative viewer leaves one finger to the page, and takes two', async (t) => {
  const view = await open(t, { gestures: 'cooperative' }, { hasTouch: true });
  const { page } = view;
  const first = await view.picture();

  await slide(view, upwardAt(100), upwardAt(140));
  await view.settled();
  assert.equal(await page.evaluate(() => scrollY), 0);
  assertBetween((await view.picture()).difference(first), 0.2, 1, 'the change with two fingers');

  const camera = await view.camera();
  await slide(view, upwardAt(120));
  await page.waitForFunction(() => scrollY > 20);
  assert.deepEqual(await view.camera(), camera);
  assert.match(
    await page.getByRole('status', { includeHidden: true }).textContent(),
    /two fingers/,
  );
});

test('the hint shows over the picture, and goes by itself', async (t) => {
  const view = await open(t, { gestures: 'cooperative' });
  const first = await view.picture();
  const hint = view.page.getByRole('status', { includeHidden: true });
  const opacityIs = (opacity) =>
    view.page.waitForFunction((wanted) => {
      const { shadowRoot } = document.querySelector('terrabit-viewer');
      return getComputedStyle(shadowRoot.querySelector('[role=status]')).opacity === wanted;
    }, opacity);

  // A wheel that a script sends scrolls nothing, and these keep the hint up for the screenshot.
  const surface = view.page.getByRole('application');
  await surface.evaluate((element) => {
    window.timer = setInterval(() => element.dispatchEvent(new WheelEvent('wheel')), 50);
  });
  await opacityIs('1');
  assert.match(await hint.textContent(), /Ctrl and scroll/);
  assertBetween((await view.picture()).difference(first), 0.5, 1, 'the share under the hint');

  await view.page.evaluate(() => clearInterval(window.timer));
  await opacityIs('0');
  assert.equal((await view.picture()).difference(first), 0);
});

test('without `gestures`, one finger orbits and the page stays', async (t) => {
  const view = await open(t, {}, { hasTouch: true });
  const first = await view.picture();
  await slide(view, upwardAt(120));
  await view.settled();
  assert.equal(await view.page.evaluate(() => scrollY), 0);
  assertBetween((await view.picture()).difference(first), 0.2, 1, 'the change');
});

test('a property that is set to null or undefined is removed', async (t) => {
  const view = await open(t, {});
  const ground = await view.picture();
  await view.viewer.evaluate((viewer) => viewer.removeAttribute('src'));
  const empty = await view.picture();
  assertBetween(empty.difference(ground), 0.9, 1, 'the share that the terrain covered');

  for (const nothing of [null, undefined]) {
    const names = await view.viewer.evaluate(async (viewer, value) => {
      const camera = { eye: [900, 600, 3900], target: [1150, 1200, 2100] };
      const properties = { src: './', algorithm: 'bitree', pixelError: 4, camera };
      Object.assign(viewer, properties);
      await viewer.settled();
      for (const name of Object.keys(properties)) viewer[name] = value;
      return viewer.getAttributeNames();
    }, nothing);
    assert.deepEqual(names, []);
    assert.equal((await view.picture()).difference(empty), 0);
  }
  const read = ({ src, algorithm, pixelError, camera }) => [src, algorithm, pixelError, camera];
  assert.deepEqual(await view.viewer.evaluate(read), ['', 'hyper-block', 1, null]);
});

test('a signed URL’s query goes to every file, from the page and from the workers', async (t) => {
  const query = '?Expires=1&Signature=a%2Fb~c%3D';
  const expected = await (await open(t, { src: 'draped/', algorithm: 'quadtin' })).picture();

  t.after(() => (site.answer = site.send));
  site.answer = (path, response, bytes) => {
    const isRefused = path.startsWith('/draped/') && !response.req.url.endsWith(query);
    if (isRefused) response.writeHead(403).end();
    else site.send(path, response, bytes);
  };
  for (const src of ['draped/', 'draped/terrain.json']) {
    const view = await open(t, { src: src + query, algorithm: 'quadtin' });
    assert.equal((await view.picture()).difference(expected), 0);
  }
});

test('the page’s tools work under the policy', async (t) => {
  const view = await openPage(t, '', { url: site.url, width: 900, height: 560 });
  await view.settled();
  const { page } = view;
  for (const button of ['#save-picture', '#save-mesh']) {
    const download = page.waitForEvent('download');
    await page.locator(button).dispatchEvent('click');
    assert.equal(await (await download).failure(), null);
  }
  for (const sheet of ['benchmark', 'replay']) {
    await page.locator(`#open-${sheet}`).dispatchEvent('click');
    await page.locator(`#${sheet}`).waitFor();
  }
  assert.deepEqual(await page.evaluate(() => window.problems), []);
});

test('a worker’s blob is not revoked before the worker can have read it', async (t) => {
  // WebKit reads it later than `new Worker`, and so does this stand-in.
  const readLate = () => {
    window.Worker = class extends Worker {
      constructor(url, options) {
        super(url, options);
        window.reading = Promise.resolve().then(() => fetch(url));
      }
    };
  };
  const url = site.embed({}, site.url.replace('127.0.0.1', 'localhost'));
  const view = await openPage(t, '', { url, prepare: (page) => page.addInitScript(readLate) });
  await view.settled();
  assert.match(await view.page.evaluate(async () => (await window.reading).url), /^blob:/);
});
