import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { ROOT, scratch, terrabit } from '../support/command.js';
import { assertBetween, fixture, smallRange } from '../support/fixture.js';
import { host } from '../support/host.js';

const open = fixture();
const SMALL = { width: 240, height: 180 };
const VIEW = 'eye=750,700,2800&target=780,850,2050';
const TILE = '/0-0-0.tbt';

/** A site whose host calls `fault` for one tile in view while `state.isBroken`. */
async function site(t, fault) {
  const folder = scratch();
  terrabit(
    'pack',
    join(ROOT, 'samples/new-mexico'),
    '--crop',
    '193x193+700+1200',
    '--site',
    '-o',
    folder,
  );
  const [server, state] = [await host(folder), { isBroken: true, times: [], folder }];
  t.after(server.stop);
  server.answer = (path, response, bytes) => {
    if (!fault || !state.isBroken || !path.endsWith(TILE)) return response.end(bytes);
    state.times.push(performance.now());
    fault(response, bytes);
  };
  return Object.assign(state, {
    server,
    open: () => open(t, VIEW, { ...SMALL, url: server.url, noisy: true }),
  });
}

async function until(condition) {
  for (let waits = 0; !(await condition()); waits++) {
    assert.ok(waits < 900, `${condition} never held`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

const half = (response, bytes, then) =>
  response.writeHead(200, { 'Content-Length': bytes.length }).write(bytes.subarray(0, 100), then);

for (const [name, fault, message] of [
  ['a 404', (response) => response.writeHead(404).end(), /answered 404/],
  ['a 503', (response) => response.writeHead(503).end(), /answered 503/],
  [
    'a dropped connection',
    (response, bytes) => half(response, bytes, () => response.destroy()),
    /could not be reached/,
  ],
  ['a truncated tile', (response, bytes) => response.end(bytes.subarray(0, 400)), /damaged/],
  ['a corrupt tile', (response, bytes) => response.end(bytes.fill(7, 200, 204)), /damaged/],
  [
    'an HTML page with status 200',
    (response) => response.end('<!doctype html><title>Sign in</title>'),
    /damaged/,
  ],
]) {
  test(`${name} leaves the picture whole, is shown, and passes without a reload`, async (t) => {
    const state = await site(t, fault);
    const view = await state.open();
    await assert.rejects(view.settled(), message);
    assert.match(await view.page.getByRole('alert').innerText(), message);
    assert.ok(state.times[3] - state.times[0] >= 200 + 400 + 800 - 10, 'the waits double');
    await until(async () => (await view.stats()).pointsReceived > 0);
    assert.equal((await view.picture()).sky(), 0);
    state.isBroken = false;
    await view.page.getByRole('alert').waitFor({ state: 'hidden' });
    assertBetween((await view.settled()).pixelError, 0, 1);
  });
}

test('a stalled request is cancelled once it is not needed, and else given up and made again', async (t) => {
  let closed = 0;
  const state = await site(t, (response, bytes) =>
    half(
      response.on('close', () => closed++),
      bytes,
    ),
  );
  const view = await state.open();
  await until(() => state.times.length === 1);
  await view.set({ eye: '1000,1000,300000', target: '1000,1000,0' });
  await until(() => closed === 1);
  const back = view.set(Object.fromEntries(new URLSearchParams(VIEW)));
  await until(() => state.times.length === 2);
  state.isBroken = false;
  assertBetween((await back).pixelError, 0, 1);
});

test('a host that gzips everything, and knows no wasm, works', async (t) => {
  const state = await site(t);
  state.server.answer = (path, response, bytes) => {
    if (path.endsWith('.wasm')) response.setHeader('Content-Type', 'application/octet-stream');
    response.setHeader('Content-Encoding', 'gzip').end(gzipSync(bytes));
  };
  const view = await state.open();
  assertBetween((await view.settled()).pixelError, 0, 1);
  assert.deepEqual(view.problems, []);
});

test('a terrain that is published again in mid-view is replaced whole, under the same camera', async (t) => {
  const state = await site(t, (response) => response.writeHead(503).end());
  const view = await state.open();
  await until(() => state.times.length > 0);
  const [id, camera] = [
    await view.viewer.evaluate((element) => element.manifest.id),
    await view.camera(),
  ];
  terrabit('pack', smallRange(2), '--site', '-o', state.folder);
  state.isBroken = false;
  await view.page.waitForFunction(
    (old) => (document.querySelector('terrabit-viewer').manifest?.id ?? old) !== old,
    id,
  );
  assertBetween((await view.settled()).pixelError, 0, 1);
  assert.deepEqual(await view.camera(), camera);
});

test('a newer format is refused by name', async (t) => {
  const state = await site(t);
  const path = join(state.folder, 'terrain.json');
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path)), version: 7 }));
  await assert.rejects((await state.open()).settled(), /version 7/);
});
