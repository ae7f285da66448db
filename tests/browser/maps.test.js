// The map colourings, against GDAL and against their own legends; and the light in a ditch.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { run, scratch, serve } from '../support/command.js';
import { assertBetween, fixture } from '../support/fixture.js';
import { above, pixelUnder, writeGrid } from '../support/grids.js';

const folder = scratch();
const SIDE = 65;
const CELL = 10;
const CENTRE = [320, 320];
const EYE_HEIGHT = 1650;
const SIZE = { width: 640, height: 400 };

/** A bell with a shoulder, which has every aspect and slopes of up to 55°. */
function bell(x, y) {
  const hill = (east, north, width) => Math.exp(-(Math.hypot(x - east, y - north) ** 2) / width);
  return Number((500 + 240 * hill(30, 34, 230) + 50 * hill(48, 16, 90)).toFixed(2));
}

const source = writeGrid(folder, 'bell', { size: [SIDE, SIDE], cell: CELL }, bell);
const open = fixture({ serveArguments: () => [source, '--spacing', String(CELL)] });

/** What `gdaldem` gives, as a function of a column and a row from the south. */
async function gdaldem(mode, ...flags) {
  const output = join(folder, `${mode}.asc`);
  await run('gdaldem', [mode, source, output, '-of', 'AAIGrid', '-q', ...flags]);
  const rows = readFileSync(output, 'utf8').trim().split('\n').slice(-SIDE);
  const values = rows.reverse().map((row) => row.trim().split(/\s+/).map(Number));
  return (x, y) => values[y][x];
}

/** Each inner sample's place and its colour on the screen, and the legend's texts and colours. */
async function mapOf(t, colouring, backend = 'webgpu') {
  const query = `${above(CENTRE, EYE_HEIGHT)}&colouring=${colouring}&backend=${backend}`;
  const view = await open(t, query, { ...SIZE, noisy: backend === 'webgl2' });
  await view.settled();
  const legend = view.page.getByRole('figure', { name: 'Legend' });
  const labels = await legend.locator('small').allInnerTexts();
  const title = await legend.locator('b').innerText();
  const gradient = await legend
    .locator('i')
    .evaluate((bar) => getComputedStyle(bar).backgroundImage);
  const colours = [...new Set(gradient.match(/rgb\(.*?\)/g))].map((text) =>
    text.match(/\d+/g).map(Number),
  );

  const picture = await view.picture();
  const samples = [];
  for (let y = 1; y < SIDE - 1; y++) {
    for (let x = 1; x < SIDE - 1; x++) {
      const pixel = pixelUnder([x * CELL, y * CELL, bell(x, y)], CENTRE, EYE_HEIGHT, SIZE);
      samples.push({ x, y, colour: [...picture.at(...pixel)] });
    }
  }
  return { samples, labels, title, colours };
}

/** The index of the colour that is most like `colour`, whatever shading has darkened that by. */
function nearest(colour, colours) {
  const unit = (each) => each.map((value) => value / Math.hypot(...each));
  const distances = colours.map((other) =>
    Math.hypot(...unit(other).map((value, channel) => value - unit(colour)[channel])),
  );
  return distances.indexOf(Math.min(...distances));
}

for (const backend of ['webgpu', 'webgl2']) {
  test(`${backend} colours each slope as the legend does gdaldem’s angle`, async (t) => {
    const slopeAt = await gdaldem('slope');
    const { samples, labels, colours } = await mapOf(t, 'slope', backend);
    const bounds = labels.map((label) => parseFloat(label));
    assert.deepEqual(bounds.slice(-4), [30, 35, 40, 45]);

    // A pixel's centre is not quite on its sample, so one near a bound may be on either side.
    const seen = new Set();
    for (const { x, y, colour } of samples) {
      const angle = slopeAt(x, y);
      if (bounds.some((bound) => bound > 0 && Math.abs(angle - bound) < 1)) continue;
      const expected = bounds.findLastIndex((bound) => angle >= bound);
      assert.equal(nearest(colour, colours), expected, `${angle}° at ${x}, ${y} is ${colour}`);
      seen.add(expected);
    }
    assert.equal(seen.size, bounds.length);
  });
}

test('each aspect has the colour that the legend gives gdaldem’s bearing', async (t) => {
  const [aspectAt, slopeAt] = [await gdaldem('aspect'), await gdaldem('slope')];
  const { samples, labels, colours } = await mapOf(t, 'aspect');
  assert.deepEqual(labels.slice(0, 3), ['N', 'NE', 'E']);
  const seen = new Set();
  for (const { x, y, colour } of samples) {
    const eighths = aspectAt(x, y) / 45;
    const isLevel = slopeAt(x, y) < 1.5;
    if (!isLevel && (slopeAt(x, y) < 8 || Math.abs(eighths - Math.round(eighths)) > 0.38)) continue;
    const expected = isLevel ? 8 : Math.round(eighths) % 8;
    assert.equal(nearest(colour, colours), expected, `${aspectAt(x, y)}° at ${x}, ${y}`);
    seen.add(expected);
  }
  assert.equal(seen.size, labels.length);
});

test('the hillshade is gdaldem’s multidirectional one', async (t) => {
  const shadeAt = await gdaldem('hillshade', '-multidirectional');
  for (const { x, y, colour } of (await mapOf(t, 'hillshade')).samples) {
    assertBetween(colour[1] - shadeAt(x, y), -8, 8, `the difference at ${x}, ${y}`);
  }
});

test('each height has the colour that the legend gives it, in metres', async (t) => {
  const { samples, title, colours } = await mapOf(t, 'elevation');
  const [lowest, highest] = title
    .match(/([\d.]+) to ([\d.]+) m$/)
    .slice(1)
    .map(Number);
  const ramp = Array.from({ length: 101 }, (_, percent) => {
    const place = (percent / 100) * (colours.length - 1);
    const [low, high] = [colours[Math.floor(place)], colours[Math.ceil(place)]];
    return low.map((value, channel) => value + (high[channel] - value) * (place % 1));
  });
  for (const { x, y, colour } of samples) {
    const expected = (100 * (bell(x, y) - lowest)) / (highest - lowest);
    assertBetween(nearest(colour, ramp) - expected, -3, 3, `the percent that ${x}, ${y} is out`);
  }
});

test('contours are as far apart as the legend says', async (t) => {
  const view = await open(t, `${above(CENTRE, 1500)}&colouring=hillshade`, {
    width: 800,
    height: 800,
  });
  await view.settled();
  const plain = await view.picture();
  await view.set({ contours: '' });
  const lined = await view.picture();
  const text = await view.page.getByRole('figure', { name: 'Legend' }).innerText();
  const interval = Number(text.match(/Contours every (\d+) m/)[1]);

  // Count the lines on the way up the bell's western flank, as far as they are clear of each other.
  const [from, to] = [3, 16].map((x) => [x * CELL, 340, bell(x, 34)]);
  const [[start, row], [end]] = [from, to].map((point) =>
    pixelUnder(point, [320, 320], 1500, plain),
  );
  const isLine = (x) => lined.at(x, row)[1] < 0.95 * plain.at(x, row)[1];
  let lines = 0;
  for (let x = start; x < end; x++) lines += Number(isLine(x) && !isLine(x - 1));
  assertBetween(lines - (to[2] - from[2]) / interval, -1.5, 1.5, 'the lines too many');
});

test('a ditch that the coarse map of shadows misses is dark, in sun and at noon', async (t) => {
  // The map keeps every fourth sample of so wide a grid. The ditch's floor is level.
  const grid = { size: [1500, 80], cell: 0.5 };
  const ditch = writeGrid(folder, 'ditch', grid, (x) => (x > 700 && x < 704 ? 19.01 : 20.01));
  const { url, stop } = await serve(ditch, '--spacing', '0.5');
  t.after(stop);

  const view = await open(t, above([351, 20], 40), { url });
  for (const [elevation, most] of [
    [19, 0.6],
    [90, 0.85],
  ]) {
    await view.set({ 'sun-elevation': String(elevation), 'sun-azimuth': '270' });
    const picture = await view.picture();
    const green = (left) => picture.mean((x, y) => picture.at(x, y)[1], [left, 0, left + 0.01, 1]);
    assertBetween(green(0.495) / green(0.2), 0, most, `the ditch’s brightness at ${elevation}°`);
  }
});
