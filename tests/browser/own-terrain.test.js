// A user's own files, served and packed by the command.

import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { python, scratch, serve, terrabit } from '../support/command.js';
import { assertBetween, fixture } from '../support/fixture.js';

const folder = scratch();
const source = join(folder, 'N00E000.hgt');
const FLAGS = ['--size', '334x251', '--spacing', '10'];

/** Straight down on the hole, from where the terrain fills the view. */
const ABOVE_HOLE = 'eye=1500,1200,2100&target=1500,1200,0';

/** An SRTM file of hills of no convenient size, with a round hole 400 m in radius. */
function hillsWithHole() {
  const width = 334;
  const height = 251;
  const nodata = -32768;
  const file = Buffer.alloc(2 * width * height);
  for (let row = 0; row < height; row++) {
    // The file's rows run from north to south.
    const y = height - 1 - row;
    for (let x = 0; x < width; x++) {
      const metres = Math.round(100 + 30 * Math.sin(x / 9) * Math.cos(y / 13));
      const isInHole = Math.hypot(x - 150, y - 120) < 40;
      file.writeInt16BE(isInHole ? nodata : metres, 2 * (row * width + x));
    }
  }
  return file;
}

/** An ASCII grid 60 km long and 2 m wide, in UTM, with bumps that repeat every 8 m. */
function longStrip() {
  const header = 'ncols 120065\nnrows 5\nxllcenter 500000\nyllcenter 5100000\ncellsize 0.5\n';
  const bump = (x, y) => ((x % 16) * (16 - (x % 16)) * (y % 2)) / 200;
  const row = (y) => Array.from({ length: 120_065 }, (_, x) => bump(x, y)).join(' ');
  return header + [0, 1, 2, 3, 4].map(row).join('\n');
}

/** The status of a GET, with the arguments of Node's `get`, which leaves a `path` as it is. */
function statusOf(...request) {
  return new Promise((resolve) => {
    get(...request, (response) => resolve(response.resume().statusCode));
  });
}

writeFileSync(source, hillsWithHole());
const open = fixture({ serveArguments: () => [source, ...FLAGS] });

test('nodata is a hole of the right size, and the only one', async (t) => {
  const view = await open(t, `${ABOVE_HOLE}&pixel-error=4&sun-elevation=70`);
  await view.settled();
  const picture = await view.picture();

  // The hole takes the cells round its samples too, and the eye is 2,000 m above it. Half of the
  // picture's height, 180 pixels, spans 22.5 degrees.
  const radius = (405 / 2000) * (180 / Math.tan(Math.PI / 8));
  // In the hole are its walls and the floor, and the ground is green.
  const isGround = (x, y) => {
    const [red, green, blue] = picture.at(x, y);
    return green > red - 5 && green > blue + 15;
  };
  const isWrong = (x, y) => {
    const pastEdge = Math.hypot(x - 240, y - 180) - radius;
    const isInHole = pastEdge < 0;
    return Math.abs(pastEdge) > 5 && isGround(x, y) === isInHole;
  };
  assert.equal(picture.mean(isWrong), 0);
});

test('a packed site works from a sub-path of Python’s server, and its credit stays text', async (t) => {
  const credit = '<b>Survey</b> & "friends"';
  const site = join(folder, 'maps/hills');
  terrabit('pack', source, ...FLAGS, '--site', '--credit', credit, '-o', site);
  const { url, stop } = await python(folder);
  t.after(stop);

  const view = await open(t, '', { url: `${url}maps/hills/` });
  await view.settled();
  assertBetween((await view.picture()).backdrop(), 0.2, 0.8, 'the share of backdrop');
  assert.equal(await view.page.locator('#credit').innerText(), credit);
});

test('the error order settles on the picture that the level order gives', async (t) => {
  terrabit('pack', source, ...FLAGS, '--order', 'error', '-o', join(folder, 'by-error'));
  const { url, stop } = await serve(join(folder, 'by-error'));
  t.after(stop);

  // The file's own server has the level order.
  const pictures = [];
  for (const options of [{}, { url }]) {
    const view = await open(t, 'eye=1500,-600,1200&target=1500,1000,100', options);
    assertBetween((await view.settled()).pixelError, 0, 1);
    pictures.push(await view.picture());
  }
  assertBetween(pictures[0].backdrop(), 0.05, 0.6, 'the share of backdrop');
  assertBetween(pictures[0].difference(pictures[1]), 0, 0.02, 'the share of pixels that differ');
});

test('serve gives out a packed terrain and nothing beside it', async (t) => {
  terrabit('pack', source, ...FLAGS, '-o', join(folder, 'packed'));
  writeFileSync(join(folder, 'packed/private.txt'), 'private');
  const { url, stop } = await serve(join(folder, 'packed'));
  t.after(stop);

  const { hostname, port } = new URL(url);
  assert.equal(hostname, '127.0.0.1');
  const status = (path) => statusOf({ hostname, port, path });
  assert.equal(await status('/terrain/terrain.json'), 200);
  for (const path of [
    '/terrain/private.txt',
    '/terrain/../N00E000.hgt',
    '/terrain/%2e%2e/N00E000.hgt',
    `/terrain/${source}`,
  ]) {
    assert.equal(await status(path), 404, path);
  }
});

test('serve answers only to localhost and to addresses, so no site can rebind a name to it', async (t) => {
  const { url, stop } = await serve(source, ...FLAGS);
  t.after(stop);
  const { port } = new URL(url);
  const statusFor = (host) => statusOf(`${url}terrain/terrain.json`, { headers: { host } });

  for (const host of ['localhost', `LOCALHOST:${port}`, `192.0.2.7:${port}`, `[::1]:${port}`]) {
    assert.equal(await statusFor(host), 200, host);
  }
  for (const host of ['example.org', `localhost.example.org:${port}`, '127.0.0.1.example.org']) {
    assert.equal(await statusFor(host), 403, host);
  }
});

test(
  'serve answers many connections that open at once and stay open',
  { timeout: 30_000 },
  async (t) => {
    const { url, stop } = await serve(source, ...FLAGS);
    t.after(stop);

    const agent = new Agent({ keepAlive: true });
    const status = () => statusOf(url, { agent });
    assert.deepEqual(await Promise.all(Array.from({ length: 40 }, status)), Array(40).fill(200));
  },
);

test('a half-metre grid at UTM coordinates does not jitter, 60 km from its origin', async (t) => {
  writeFileSync(join(folder, 'strip.asc'), longStrip());
  const { url, stop } = await serve(join(folder, 'strip.asc'));
  t.after(stop);

  const view = await open(t, 'wireframe=1&pixel-error=0', { url, width: 240, height: 180 });
  const pictureAt = async (x) => {
    await view.set({ eye: `${x},1,1`, target: `${x},1.01,0` });
    return view.picture();
  };

  // The bumps repeat, so a tiny move must change the picture as much far from the origin as near
  // it. Single precision has steps of 4 mm there, which is a pixel.
  const changes = [];
  for (const start of [1024, 1024 + 58_368]) {
    const before = await pictureAt(start + 0.0005);
    const after = await pictureAt(start + 0.0019);
    changes.push(before.mean((x, y) => Math.abs(before.at(x, y)[1] - after.at(x, y)[1])));
  }
  assertBetween(changes[0], 0.05, 10, 'the change from moving 1.4 mm');
  assertBetween(changes[1] / changes[0], 0.7, 1.4, 'the same far away, as a share of that');
});
