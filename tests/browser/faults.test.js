// A host that fails, stalls or changes under the viewer.

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { ROOT, scratch, terrabit } from '../support/command.js';
import { assertBetween, fixture, smallRange } from '../support/fixture.js';
import { host } from '../support/host.js';

const open = fixture();
const SMALL = { width: 240, height: 180 };
const VIEW = 'eye=750,700,2800&target=780,850,2050';

/** A tile that the view needs. */
const FAULTY_TILE = '/0-0-0.tbt';

/** Hosts a part of the sample. While `isBroken`, `fault(response, bytes)` answers for one tile. */
async function hostSite(t, fault) {
  const folder = scratch();
  const sample = join(ROOT, 'samples/new-mexico');
  terrabit('pack', sample, '--crop', '193x193+700+1200', '--site', '-o', folder);
  const server = await host(folder);
  t.after(server.stop);

  const site = {
    folder,
    server,
    isBroken: true,
    /** When each request that got the fault came, in milliseconds. */
    times: [],
    open: () => open(t, VIEW, { ...SMALL, url: server.url, noisy: true, showsCracks: true }),
  };
  server.answer = (path, response, bytes) => {
    if (fault && site.isBroken && path.endsWith(FAULTY_TILE)) {
      site.times.push(performance.now());
      fault(response, bytes);
    } else {
      response.end(bytes);
    }
  };
  return site;
}

/** Polls a condition until it holds, for 45 seconds at most. */
async function until(condition) {
  for (let waits = 0; !(await condition()); waits++) {
    assert.ok(waits < 900, `${condition} never held`);
    await sleep(50);
  }
}

/** Announces a whole file, sends only its first 100 bytes, and then calls `onSent`. */
function sendStart(response, bytes, onSent) {
  response.writeHead(200, { 'Content-Length': bytes.length });
  response.write(bytes.subarray(0, 100), onSent);
}

for (const [name, fault, message] of [
  ['a 404', (response) => response.writeHead(404).end(), /answered 404/],
  ['a 503', (response) => response.writeHead(503).end(), /answered 503/],
  [
    'a dropped connection',
    (response, bytes) => sendStart(response, bytes, () => response.destroy()),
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
    const site = await hostSite(t, fault);
    const view = await site.open();
    await assert.rejects(view.settled(), message);
    assert.match(await view.page.getByRole('alert').innerText(), message);
    assert.ok(site.times[3] - site.times[0] >= 200 + 400 + 800 - 10, 'the waits double');

    // Coarser tiles cover for the one that is missing.
    await until(async () => (await view.stats()).pointsReceived > 0);
    assert.equal((await view.picture()).cracks(), 0);

    site.isBroken = false;
    await view.page.getByRole('alert').waitFor({ state: 'hidden' });
    assertBetween((await view.settled()).pixelError, 0, 1);
  });
}

test('a stalled request is cancelled once it is not needed, and else given up and made again', async (t) => {
  let closed = 0;
  const site = await hostSite(t, (response, bytes) => {
    response.on('close', () => closed++);
    sendStart(response, bytes);
  });
  const view = await site.open();
  await until(() => site.times.length === 1);

  // From far away, the tile is not needed.
  await view.set({ eye: '1000,1000,300000', target: '1000,1000,0' });
  await until(() => closed === 1);

  // Back in view it stalls again, so the viewer can only settle by giving up and asking once more.
  const settling = view.set(Object.fromEntries(new URLSearchParams(VIEW)));
  await until(() => site.times.length === 2);
  site.isBroken = false;
  assertBetween((await settling).pixelError, 0, 1);
});

test('a host that gzips everything, and knows no wasm, works', async (t) => {
  const site = await hostSite(t);
  site.server.answer = (path, response, bytes) => {
    if (path.endsWith('.wasm')) response.setHeader('Content-Type', 'application/octet-stream');
    response.setHeader('Content-Encoding', 'gzip').end(gzipSync(bytes));
  };
  const view = await site.open();
  assertBetween((await view.settled()).pixelError, 0, 1);
  assert.deepEqual(view.problems, []);
});

test('a terrain that is published again in mid-view is replaced whole, under the same camera', async (t) => {
  const site = await hostSite(t, (response) => response.writeHead(503).end());
  const view = await site.open();
  await until(() => site.times.length > 0);
  const id = await view.viewer.evaluate((element) => element.manifest.id);
  const camera = await view.camera();

  terrabit('pack', smallRange(2), '--site', '-o', site.folder);
  site.isBroken = false;
  await view.page.waitForFunction(
    (old) => (document.querySelector('terrabit-viewer').manifest?.id ?? old) !== old,
    id,
  );
  assertBetween((await view.settled()).pixelError, 0, 1);
  assert.deepEqual(await view.camera(), camera);
});

test('a newer format is refused by name', async (t) => {
  const site = await hostSite(t);
  const path = join(site.folder, 'terrain.json');
  const manifest = JSON.parse(readFileSync(path));
  writeFileSync(path, JSON.stringify({ ...manifest, version: 7 }));
  await assert.rejects((await site.open()).settled(), /version 7/);
});
