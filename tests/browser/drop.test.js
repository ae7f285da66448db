// Files that are dropped on the page.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { ROOT, run, scratch } from '../support/command.js';
import { assertBetween, fixture, smallRange } from '../support/fixture.js';
import { host } from '../support/host.js';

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

/** Asserts that the settled picture has both ground and backdrop, and returns the statistics. */
async function seesTerrain(view) {
  const stats = await view.settled();
  assertBetween((await view.picture()).backdrop(), 0.05, 0.85, 'the share of backdrop');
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

const INPUTS = join(ROOT, 'tests/fixtures/inputs');
const range = (view) => view.viewer.evaluate(({ manifest }) => [manifest.min, manifest.max]);
const assertHasRange = async (view, expected) =>
  assert.deepEqual((await range(view)).map(Math.round), expected);

/** Resolves to what the page says, once that is of this terrain. */
const statusOf = (view, name) =>
  view.page.locator('#import [role=status]', { hasText: new RegExp(`^${name}`) }).innerText();

test('the page reads sidecars, archives and the formats that need a library', async (t) => {
  const view = await open(t, 'pixel-error=4', SMALL);
  for (const [names, expected, said] of [
    [['aux_scale.tif', 'aux_scale.tif.aux.xml'], [500, 751], /Drop a picture/],
    [['grid.vrt', 'dsm.tif'], [500, 751], /Drop a picture/],
    [['zip_void_filled.zip'], [503, 751], /passed over .*t_num.tif/],
    [['product.tar.gz'], [500, 751], /Drop a picture/],
    [['depth_axis.tif'], [-751, -500], /Drop a picture/],
    [['grid.exr'], [500, 751], /no spacing/],
  ]) {
    await view.page.setInputFiles(
      '#files',
      names.map((name) => join(INPUTS, name)),
    );
    assert.match(await statusOf(view, names[0]), said);
    await view.settled();
    await assertHasRange(view, expected);
  }

  const version4 = join(scratch(), 'deflated.nc');
  const options = ['-q', '-co', 'FORMAT=NC4', '-co', 'COMPRESS=DEFLATE'];
  await run('gdal_translate', [...options, join(INPUTS, 'navd88.tif'), version4]);
  await view.page.setInputFiles('#files', version4);
  await statusOf(view, 'deflated.nc');
  await view.settled();
  await assertHasRange(view, [1000, 1245]);
});

test('a file’s URL opens as a dropped file does, with what lies beside it', async (t) => {
  const files = await host(INPUTS);
  t.after(files.stop);
  files.answer = (_, response, bytes) =>
    response.setHeader('Access-Control-Allow-Origin', '*').end(bytes);

  // The sidecars that are not there each leave a line in the console.
  const options = { width: 900, height: 600, noisy: true };
  const view = await open(t, `pixel-error=8&terrain=${files.url}aux_scale.tif`, options);
  await statusOf(view, 'aux_scale.tif');
  await seesTerrain(view);
  await assertHasRange(view, [500, 751]);
  await view.page.waitForURL(/file=http.*aux_scale.tif/);

  const openByField = async (name) => {
    await view.page.locator('#open-address').dispatchEvent('click');
    await view.page.getByLabel('The file’s URL').fill(files.url + name);
    await view.page.keyboard.press('Enter');
  };
  await openByField('missing.tif');
  assert.match(await statusOf(view, 'http'), /missing.tif could not be reached.*CORS/);
  await openByField('grid.vrt');
  await statusOf(view, 'grid.vrt');

  const both = ['tile_full.xyz', 'tile_border.xyz'].map((name) => `file=${files.url}${name}`);
  const joined = await open(t, both.join('&'), { ...SMALL, noisy: true });
  await statusOf(joined, 'tile_full.xyz, tile_border.xyz');
  await joined.settled();
  await assertHasRange(joined, [500, 858]);
});

test('the cursor shows the source’s coordinates, and the longitude and latitude', async (t) => {
  const view = await open(t, 'pixel-error=4', { width: 800, height: 500 });
  await view.page.setInputFiles('#files', join(INPUTS, 'rotated_30.tif'));
  await statusOf(view, 'rotated_30.tif');
  await view.page.getByRole('button', { name: 'Close' }).click();
  await view.set({ eye: '295,194,3000', target: '295,195,600' });
  await view.page.mouse.move(400, 250);

  const text = await view.page.locator('#position', { hasText: '°' }).textContent();
  const [east, north, latitude, longitude] = text.match(/[\d.]+/g).map(Number);
  // That is the middle of the grid, which `gdalinfo` gives.
  const report = JSON.parse(await run('gdalinfo', ['-json', join(INPUTS, 'rotated_30.tif')]));
  const [x, y] = report.cornerCoordinates.center;
  assertBetween(Math.hypot(east - x, north - y), 0, 5, 'the metres from the middle');
  const corners = report.wgs84Extent.coordinates[0].slice(1);
  const [lon, lat] = [0, 1].map((axis) => corners.reduce((sum, each) => sum + each[axis], 0) / 4);
  assertBetween(Math.hypot(longitude - lon, latitude - lat), 0, 7e-5, 'the degrees from it');
});
