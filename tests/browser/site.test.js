// The page's two audiences: a published site's visitors, and those who compare algorithms.

import assert from 'node:assert/strict';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { python, run, scratch, terrabit } from '../support/command.js';
import { OBLIQUE, assertBetween, fixture } from '../support/fixture.js';
import { writeGrid } from '../support/grids.js';

const folder = scratch();
const open = fixture();
const WIDE = { width: 900, height: 560 };
const TITLE = '</title><img src=x> & "Ísland" $& <h1>';
const CREDIT = 'A <b>survey</b>';

const source = writeGrid(folder, 'isle', { size: [200, 140], cell: 20 }, (x, y) =>
  x === 100 && y === 70 ? NaN : Math.max(300 - 6 * Math.hypot(x - 100, y - 70), 0).toFixed(1),
);

function packSite(name, ...flags) {
  const site = join(folder, name);
  terrabit('pack', source, '--title', TITLE, '--credit', CREDIT, ...flags, '--site', '-o', site);
  return site;
}

async function serveFolder(t, path) {
  const { url, stop } = await python(path);
  t.after(stop);
  return url;
}

/** Asserts that a site shows the island as a map, under its own title. */
async function assertIsCleanMap(view) {
  const { page } = view;
  await view.settled();
  assert.equal(await page.title(), TITLE);
  assert.equal(await page.getByRole('heading', { level: 1 }).innerText(), TITLE);
  assert.equal(await page.locator('#credit').innerText(), CREDIT);
  assert.equal(await page.locator('img[src=x]').count(), 0);
  assert.ok(await page.getByLabel('Colours').isVisible());
  assert.equal(await page.getByRole('radio').count(), 0);

  const picture = await view.picture();
  const isWater = (x, y) => picture.at(x, y)[2] > picture.at(x, y)[0] + 30;
  assertBetween(picture.mean(isWater), 0.1, 0.5, 'the share of sea');
}

test('a packed site is a clean map, with the algorithms one click away', async (t) => {
  const url = await serveFolder(t, packSite('packed'));
  const view = await open(t, '', { url, ...WIDE });
  await assertIsCleanMap(view);

  await view.page.locator('summary', { hasText: 'Algorithms' }).click();
  await view.page.getByRole('radio', { name: 'Bitree' }).check();
  assert.equal((await view.settled()).algorithm, 'bitree');

  const linked = await open(t, 'algorithm=geomipmap&wireframe=1', { url, ...WIDE });
  assert.equal((await linked.settled()).algorithm, 'geomipmap');
  assert.ok(await linked.page.getByRole('radio', { name: 'Geomipmap' }).isChecked());
});

function filesUnder(path) {
  const names = readdirSync(path, { recursive: true }).sort();
  return names.filter((name) => statSync(join(path, name)).isFile());
}

test('a dropped file downloads as the site that the command writes', async (t) => {
  const view = await open(t, 'pixel-error=8', { width: 900, height: 700 });
  const { page } = view;
  await page.locator('#files').setInputFiles(source);
  await page.getByLabel('Title').waitFor();
  await page.getByLabel('Fill voids').check();
  await page.getByRole('button', { name: 'Read again' }).click();
  await page.getByText('filled 1 void (1 sample)').waitFor();
  await view.settled();

  await page.getByLabel('Title').fill(TITLE);
  await page.getByLabel('Credit').fill(CREDIT);
  const downloading = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download as a site' }).click();
  const download = await downloading;
  assert.match(download.suggestedFilename(), /^[\p{L}\p{N}-]+\.zip$/u);

  const unzipped = join(folder, 'unzipped');
  await run('python3', ['-m', 'zipfile', '--extract', await download.path(), unzipped]);
  const packed = packSite('filled', '--fill-voids');
  assert.deepEqual(filesUnder(unzipped), filesUnder(packed));
  for (const name of filesUnder(packed)) {
    assert.ok(readFileSync(join(unzipped, name)).equals(readFileSync(join(packed, name))), name);
  }

  const url = await serveFolder(t, folder);
  await assertIsCleanMap(await open(t, '', { url: `${url}unzipped/`, ...WIDE }));
});

test('the demo shows for a moment what another algorithm has changed', async (t) => {
  const view = await open(t, `${OBLIQUE}&pixel-error=4`, { width: 360, height: 480 });
  const { page } = view;
  await view.settled();
  const before = await view.picture();
  await page.locator('#panel > summary').click();

  // The page's timers stand still until the picture has been taken.
  await page.evaluate(() => {
    const { setTimeout } = window;
    window.heldTimers = [];
    window.setTimeout = (work, ms) =>
      ms === 3000 ? window.heldTimers.push(work) : setTimeout(work, ms);
  });
  await page.getByRole('radio', { name: 'Geomipmap' }).check();
  await page.getByText(/Now: Geomipmap, .* triangles[^]*Before: Hyper-block, /).waitFor();
  assertBetween(
    (await view.picture()).difference(before),
    0.1,
    1,
    'the share that shows triangles',
  );

  await page.evaluate(() => window.heldTimers.shift()());
  await view.settled();
  assertBetween((await view.picture()).difference(before), 0, 0.08, 'what differs afterwards');
  assert.doesNotMatch(page.url(), /wireframe/);
});
