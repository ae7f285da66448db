// The npm package, installed in an app outside the checkout.

import assert from 'node:assert/strict';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit, withoutAdapter } from '../support/browser.js';
import { ROOT, python, run, scratch, start, terrabit } from '../support/command.js';
import { assertBetween, smallRange } from '../support/fixture.js';
import { host } from '../support/host.js';

/** The regions of the picture that the app's two viewers fill. */
const LEFT = [0, 0, 0.5, 1];
const RIGHT = [0.5, 0, 1, 1];

/** The ids of those viewers, which are also the names of their terrains' folders. */
const VIEWERS = ['first', 'second'];

const tool = (name) => join(ROOT, 'node_modules/.bin', name);

/** The tarball that `npm pack` makes of a checkout. */
export async function npmPack(checkout) {
  const folder = scratch();
  const printed = await run('npm', ['pack', checkout], { cwd: folder });
  const name = printed.trim().split('\n').at(-1);
  return join(folder, name);
}

/** `specifier` is whatever `npm install` takes. Returns the app's folder. */
export async function installApp(specifier) {
  const app = scratch();
  cpSync(join(ROOT, 'tests/install/app'), app, { recursive: true });
  writeFileSync(join(app, 'package.json'), '{ "type": "module", "private": true }');
  await run('npm', ['install', '--no-audit', '--no-fund', specifier], { cwd: app });
  for (const [index, id] of VIEWERS.entries()) {
    terrabit('pack', smallRange(1 + index), '-o', join(app, 'public', id));
  }
  return app;
}

/** Writes the app's page for use with no bundler: an import map finds the package at `base`. */
function writePlainPage(app, name, base) {
  const map = JSON.stringify({
    imports: { terrabit: `${base}node_modules/terrabit/npm/index.js` },
  });
  const page = readFileSync(join(app, 'index.html'), 'utf8');
  const withMap = page.replace('<style>', `<script type="importmap">${map}</script><style>`);
  writeFileSync(join(app, name), withMap);
}

/** Runs in the page. Keeps the number of live GPU devices in `window.devices`. */
function countDevices() {
  const { requestDevice } = GPUAdapter.prototype;
  const { destroy } = GPUDevice.prototype;
  window.devices = 0;
  GPUAdapter.prototype.requestDevice = function (...args) {
    window.devices += 1;
    return requestDevice.apply(this, args);
  };
  GPUDevice.prototype.destroy = function () {
    window.devices -= 1;
    destroy.call(this);
  };
}

/** Waits for one viewer to settle, and returns its statistics. */
function settle(page, id) {
  return page.locator(`#${id}`).evaluate((viewer) => viewer.settled().then(() => viewer.stats));
}

/** Each viewer loads and shows its own terrain, and the mesher works. Returns the picture. */
async function checkBothLoad(view) {
  const { page } = view;
  await Promise.all(VIEWERS.map((id) => settle(page, id)));
  const both = await view.picture();
  for (const side of [LEFT, RIGHT]) assertBetween(both.sharpness(side), 1.5, 60, 'the sharpness');

  const events = await page.evaluate(() =>
    window.events.filter((event) => event.startsWith('first')),
  );
  assert.deepEqual(events.slice(-2), ['first 1', 'first load']);

  const heights = await page.evaluate(() =>
    [window.first, window.second].map((viewer) => viewer.heightAt(1150, 1200)),
  );
  assert.ok(heights.every((height) => height > 1000) && heights[0] !== heights[1], `${heights}`);
  assert.ok((await page.evaluate(async () => [...(await window.meshSpike())])).includes(9));
  return both;
}

/** Removing the second viewer frees its worker and its device, and the first goes on drawing. */
async function checkRemoval(view, both) {
  const { page } = view;
  const workerEnds = Promise.race(page.workers().map((worker) => worker.waitForEvent('close')));
  await page.evaluate(() => {
    window.removed = new WeakRef(document.body.removeChild(window.second));
  });
  await workerEnds;
  assert.deepEqual([page.workers().length, await page.evaluate(() => window.devices)], [1, 1]);

  await page.evaluate(() => {
    window.first.camera = { eye: [1300, 600, 3900] };
  });
  await settle(page, 'first');
  assertBetween(
    (await view.picture()).difference(both, LEFT),
    0.1,
    1,
    'the change from moving the other',
  );
}

/** Opens the app at `url`, and uses each part of the package in it. */
async function checkTwoViewers(browser, url) {
  const prepare = (page) => page.addInitScript(countDevices);
  const view = await visit(browser, url, { width: 400, height: 150, prepare });
  const { page } = view;
  const both = await checkBothLoad(view);
  await checkRemoval(view, both);

  // QuadTIN needs the second worker and its bundle.
  await page.evaluate(() => {
    window.first.algorithm = 'quadtin';
  });
  assert.notEqual((await settle(page, 'first')).hyperLevel, null);
  assert.deepEqual(view.problems, []);

  // A terrain that is not there gives an error event.
  await page.evaluate(() => {
    window.first.src = 'nowhere/';
  });
  await page.waitForFunction(() =>
    /^first The terrain could not be loaded/.test(window.events.at(-1)),
  );
  await page.close();
}

/** The app passes a strict type check, and a wrong call does not. */
async function checkTypes(app) {
  const flags = '--noEmit --strict --allowJs --checkJs --target es2023 --module nodenext'.split(
    ' ',
  );
  await run(tool('tsc'), [...flags, 'main.js'], { cwd: app });

  const wrongCall =
    "import 'terrabit'; document.createElement('terrabit-viewer').heightAt('x', 1);";
  writeFileSync(join(app, 'wrong.ts'), wrongCall);
  await assert.rejects(run(tool('tsc'), [...flags, 'wrong.ts'], { cwd: app }), /not assignable/);
}

/** Both entries can be imported without a browser, and a flat grid is two triangles. */
async function checkNode(app) {
  const program = `
    import 'terrabit';
    import { mesh } from 'terrabit/mesher';
    const flat = await mesh(new Float32Array(6), { width: 3, maxError: 0, algorithm: 'tin' });
    console.log(flat.triangles.length / 3);
  `;
  assert.equal(
    await run(process.execPath, ['--input-type=module', '-e', program], { cwd: app }),
    '2\n',
  );
}

/** Waits for a server to start, stops it with the test `t`, and returns its URL. */
async function urlOf(t, starting) {
  const { url, stop } = await starting;
  t.after(stop);
  return url;
}

/** Adds subtests to `t` that use the package in each way that its users do. */
export async function checkApp(t, app) {
  const browser = await launch();
  t.after(() => browser.close());

  // Vite serves `public` at the root. The plain servers need the terrains linked there.
  for (const id of VIEWERS) symlinkSync(join('public', id), join(app, id));

  await t.test('in a plain page', async (t) => {
    writePlainPage(app, 'plain.html', './');
    await checkTwoViewers(browser, `${await urlOf(t, python(app))}plain.html`);
  });

  await t.test('from another origin, as on a CDN', async (t) => {
    const cdn = await host(app);
    cdn.answer = (_, response, bytes) =>
      response.setHeader('Access-Control-Allow-Origin', '*').end(bytes);
    writePlainPage(app, 'cdn.html', await urlOf(t, cdn));
    await checkTwoViewers(browser, `${await urlOf(t, host(app))}cdn.html`);
  });

  await t.test('in Vite’s development server', async (t) => {
    const vite = start(tool('vite'), ['--host', '127.0.0.1', '--port', '0'], { cwd: app });
    await checkTwoViewers(browser, await urlOf(t, vite));
  });

  await t.test('built by Vite, under a sub-path and with WebGL2 too', async (t) => {
    await run(tool('vite'), ['build', '--base', './'], { cwd: app });
    const url = `${await urlOf(t, python(app))}dist/`;
    await checkTwoViewers(browser, url);

    const { page } = await visit(browser, url, { prepare: withoutAdapter });
    const backend = (viewer) => viewer.settled().then(() => viewer.stats.backend);
    assert.equal(await page.locator('#first').evaluate(backend), 'webgl2');
    await page.close();
  });

  await t.test('with its types', () => checkTypes(app));
  await t.test('in Node.js', () => checkNode(app));
}
