// The sea, and the places that must stay dry.

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { python, scratch, terrabit } from '../support/command.js';
import { fixture } from '../support/fixture.js';
import { above, pixelUnder, writeGrid } from '../support/grids.js';

const folder = scratch();
const open = fixture();

/** At the equator, its cells are 111 m wide. */
const GRID = { size: [129, 129], cell: 0.001, origin: [6, 0] };
const EARTH = ['--crs', 'EPSG:4326'];
const MOON = ['--crs', '+proj=longlat +a=1737400 +b=1737400'];

/** From the west: sea, a dike, a polder and hills. */
function coast(x, y) {
  if (x < 40) return 0;
  if (x < 44) return 8;
  return x < 80 ? -4 + ((x + y) % 3) : 6 * (x - 79);
}

/** From the west: the deep, a shelf, mountains, and a basin that lies under the sea's level. */
function basin(x, y) {
  const rise = Math.min(25 * (x - 50), 400) + 0.5;
  return Math.min(rise, 40 * Math.hypot(x - 100, y - 64) - 380);
}

const TERRAINS = {
  coast: [coast, EARTH],
  basin: [basin, EARTH],
  moon: [basin, MOON],
  valley: [(x) => 12 * Math.abs(x - 64) - 86, EARTH],
  flooded: [(x) => 12 * Math.abs(x - 64) - 86, [...EARTH, '--sea-level', '100']],
};

let server;
before(async () => {
  for (const [name, [heightAt, flags]] of Object.entries(TERRAINS)) {
    const source = writeGrid(folder, name, GRID, heightAt);
    terrabit('pack', source, ...flags, '--site', '-o', join(folder, name));
  }
  server = await python(folder);
});
after(() => server?.stop());

/** Opens a terrain from above, with the sun high so that no shadow is blue. */
async function look(t, name, query = '') {
  // A screenshot of WebGL2 brings a warning about its speed.
  const options = { url: `${server.url}${name}/`, noisy: query.includes('webgl2') };
  const view = await open(t, `sun-elevation=60&${query}`, options);
  await view.settled();
  const { spacing } = await view.viewer.evaluate((element) => element.manifest);
  const centre = spacing.map((metres) => 64 * metres);
  const eyeHeight = 190 * spacing[0];
  await view.set(Object.fromEntries(new URLSearchParams(above(centre, eyeHeight))));

  /** The colours along the middle row, at these columns of the grid. */
  view.coloursAt = async (...columns) => {
    await view.settled();
    const picture = await view.picture();
    return columns.map((column) => {
      const point = [column * spacing[0], centre[1], TERRAINS[name][0](column, 64)];
      return picture.at(...pixelUnder(point, centre, eyeHeight, picture));
    });
  };
  view.wetAt = async (...columns) =>
    (await view.coloursAt(...columns)).map(([red, , blue]) => blue > red + 30);
  return view;
}

test('a flat at zero is sea up to its shore, and the polder behind it is dry', async (t) => {
  for (const backend of ['webgpu', 'webgl2']) {
    const view = await look(t, 'coast', `backend=${backend}&pixel-error=8`);
    assert.deepEqual(await view.wetAt(5, 20, 37), [true, true, true], backend);
    assert.deepEqual(await view.wetAt(42, 50, 60, 75, 100), Array(5).fill(false), backend);
  }
});

test('the sea darkens with depth, leaves an inland basin dry, and can be taken away', async (t) => {
  const view = await look(t, 'basin');
  assert.deepEqual(await view.wetAt(5, 48, 52, 100), [true, true, false, false]);
  const greens = (await view.coloursAt(5, 30, 46)).map((colour) => colour[1]);
  assert.ok(greens[0] + 10 < greens[1] && greens[1] + 10 < greens[2], String(greens));

  await view.set({ 'sea-level': 'none' });
  assert.deepEqual(await view.wetAt(5, 30, 48), [false, false, false]);
  await view.set({ 'sea-level': '0' });
  assert.deepEqual(await view.wetAt(5, 52, 100), [true, false, true]);
});

test('the Moon and a desert’s valley are dry, until a level is given', async (t) => {
  assert.deepEqual(await (await look(t, 'moon')).wetAt(5, 30, 100), [false, false, false]);
  assert.deepEqual(await (await look(t, 'valley')).wetAt(60, 64, 68), [false, false, false]);
  const flooded = await look(t, 'flooded');
  assert.deepEqual(await flooded.wetAt(47, 50, 64, 78, 81), [false, true, true, true, false]);
});

test('the page’s switch and slider flood a terrain, and the address follows', async (t) => {
  const view = await look(t, 'valley');
  const { page } = view;
  await page.locator('#panel > summary').click();
  await page.getByLabel('Sea level').fill('154');
  await page.waitForURL(/sea-level=154/);
  assert.deepEqual(await view.wetAt(42, 46, 82, 86), [false, true, true, false]);

  await page.getByLabel('Sea', { exact: true }).uncheck();
  await page.waitForURL((url) => !url.search.includes('sea-level'));
  assert.deepEqual(await view.wetAt(46, 64), [false, false]);
});
