// Files that are dropped on the page.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { assertBetween, fixture, smallRange } from '../support/fixture.js';

const open = fixture({ serveArguments: () => [smallRange()] });
const SMALL = { width: 320, height: 240 };
const corpus = process.env.TERRABIT_CORPUS;

/** Runs in the page. */
function dispatchDrop({ name, base64 }) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([bytes], name));

  // The last file's message must not be taken for this one's.
  document.querySelector('#import [role=status]').textContent = '';
  document.body.dispatchEvent(
    new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }),
  );
}

/** Drops a file on the page, and returns what the page says once it has read it. */
async function drop(view, name, bytes) {
  await view.page.evaluate(dispatchDrop, { name, base64: Buffer.from(bytes).toString('base64') });
  return view.page.locator('#import [role=status]', { hasText: /^(?!Reading)./ }).innerText();
}

/** Asserts that the settled picture has both ground and sky, and returns the statistics. */
async function seesTerrain(view) {
  const stats = await view.settled();
  assertBetween((await view.picture()).sky(), 0.05, 0.85, 'the share of sky');
  return stats;
}

/** An opaque PNG whose pixels are the `[red, green, blue]` of `colourAt(x, y)`. */
function squarePng(side, colourAt) {
  const png = new PNG({ width: side, height: side });
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      png.data.set([...colourAt(x, y), 255], 4 * (y * side + x));
    }
  }
  return PNG.sync.write(png);
}

/** A surveyor's table of 2,000 points, spread evenly over 500 m by the R2 sequence. */
function surveyTable() {
  const lines = ['Point,Northing,Easting,Height,Description'];
  for (let point = 0; point < 2000; point++) {
    const x = 500 * ((point * 0.7548776662) % 1);
    const y = 500 * ((point * 0.569840291) % 1);
    const height = 40 * Math.sin(x / 50) * Math.cos(y / 70);
    lines.push([point, 4e6 + y, 5e5 + x, height, 'ground'].join(','));
  }
  return lines.join('\r\n');
}

test('a dropped GeoTIFF shows, is sent nowhere, keeps its name as text, and takes a picture', async (t) => {
  const view = await open(t, 'pixel-error=3', SMALL);
  await view.settled();
  const before = await view.picture();
  const methods = new Set();
  view.page.on('request', (request) => methods.add(request.method()));

  const name = '<img src=x>.tif';
  assert.ok((await drop(view, name, readFileSync(smallRange(7)))).startsWith(name));
  await seesTerrain(view);
  assertBetween((await view.picture()).difference(before), 0.1, 1, 'the change');
  assert.equal(await view.page.locator('img[src=x]').count(), 0);

  // A picture that is red above and green below is draped over the terrain.
  const map = squarePng(400, (_, row) => (row < 200 ? [220, 20, 20] : [20, 220, 20]));
  await drop(view, 'map.png', map);
  await view.set({ eye: '1152,1152,5000', target: '1152,1152,0' });
  const draped = await view.picture();
  const isRed = (x, y) => draped.at(x, y)[0] > draped.at(x, y)[1];
  const redness = (region) => draped.mean(isRed, region);
  assert.ok(
    redness([0.3, 0.1, 0.7, 0.4]) > 0.99 && redness([0.3, 0.6, 0.7, 0.9]) < 0.01,
    'red in the north alone',
  );
  assert.deepEqual([...methods], ['GET']);
});

test('survey points open as QuadTIN, and the page says when they are drawn as a grid', async (t) => {
  const view = await open(t, 'pixel-error=3', SMALL);
  await drop(view, 'survey.csv', surveyTable());
  assert.equal((await seesTerrain(view)).algorithm, 'hyper-block-tin');
  assert.equal(await view.page.locator('#notice').innerText(), '');

  await view.set({ algorithm: 'bitree' });
  assert.match(await view.page.locator('#notice').innerText(), /2,000 points are drawn as a grid/);
});

test('a dropped LAZ file shows', { skip: !corpus && 'TERRABIT_CORPUS is not set' }, async (t) => {
  const view = await open(t, 'pixel-error=3', SMALL);
  await drop(view, 'Topography.laz', readFileSync(join(corpus, 'formats/Topography.laz')));
  assert.equal((await seesTerrain(view)).algorithm, 'hyper-block-tin');
});

test('a bad file is named and leaves the view alone, and a colour image is asked about', async (t) => {
  const view = await open(t, 'pixel-error=3', { width: 400, height: 480 });
  const { triangles } = await view.settled();
  assert.match(
    await drop(view, 'cut.tif', readFileSync(smallRange()).subarray(0, 500)),
    /cut\.tif/,
  );
  assert.equal((await view.settled()).triangles, triangles);

  // In the Terrarium encoding, these colours are heights of x + y metres, up to 126.
  assert.match(
    await drop(
      view,
      'tile.png',
      squarePng(64, (x, y) => [128, x + y, 0]),
    ),
    /Encoding/,
  );
  await view.page.locator('[name=encoding]').selectOption('terrarium');
  await view.page.getByRole('button', { name: 'Read again' }).click();
  await view.page.waitForFunction(
    () => document.querySelector('terrabit-viewer').manifest?.max === 126,
  );
});
