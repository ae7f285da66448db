import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { ROOT, scratch, terrabit } from '../support/command.js';
import { decode } from './decoder.js';
import { DIAGONALS, drawnError } from './drawn-error.js';
import { checksum } from './files.js';
import { errorInMetres } from './outline.js';
import { metres } from './pyramid.js';
import { asc, TERRAINS } from './terrains.js';

const fixture = (name) => join(ROOT, 'tests/fixtures/1', name);
const reader = (folder) => (path) => readFileSync(join(folder, path));

function assertGrid({ manifest, grid }, width, height, expectedAt) {
  assert.deepEqual([manifest.width, manifest.height], [width, height]);
  grid.forEach((actual, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const expected = expectedAt(x, y);
    if (!Object.is(actual, expected)) assert.fail(`(${x}, ${y}) is ${actual}, not ${expected}`);
  });
  assert.equal(grid.filter(Number.isNaN).length, manifest.nodata_count);
}

/** The width and height in a JPEG's frame header. */
function jpegSize(jpeg) {
  assert.deepEqual([jpeg.readUInt16BE(0), jpeg.readUInt16BE(jpeg.length - 2)], [0xffd8, 0xffd9]);
  let at = 2;
  while (![0xffc0, 0xffc1, 0xffc2].includes(jpeg.readUInt16BE(at)))
    at += 2 + jpeg.readUInt16BE(at + 2);
  return [jpeg.readUInt16BE(at + 7), jpeg.readUInt16BE(at + 5)];
}

function assertBlockErrors(terrain) {
  const { step, min, max, nodata_count: holes } = terrain.manifest;
  // The packer measures in singles.
  const slack = Math.max(-min, max) * 2 ** -21;
  for (const tile of terrain.tiles) {
    for (const block of tile.blocks) {
      for (const [kind, rises] of Object.entries(DIAGONALS)) {
        let worst = 0;
        for (let k = tile.level === 0 ? 3 : 4; k >= 0; k--) {
          const bound = errorInMetres(block[kind][k], step);
          const error = drawnError(terrain, tile, block, k, rises);
          const where = `${tile.name}, block ${block.corner}, ${kind} ${k}: ${bound} m for an error of ${error} m`;
          assert.ok(bound >= error - slack, where);
          // The page promises no tightness. This catches a misread scale, where bounds are at their closest.
          worst = Math.max(worst, error);
          if (tile.level === 0 && holes === 0)
            assert.ok(bound <= 1.5 * worst + step + slack, where);
        }
      }
    }
  }
}

for (const name of ['level', 'error', 'textured']) {
  test(`the ${name} fixture is its formula`, () => {
    const terrain = decode(reader(fixture(name)));
    assertGrid(terrain, 140, 21, (x, y) =>
      x >= 40 && x < 50 && y > 12 ? NaN : Math.floor((x * x + 5 * x * y) / 50) + ((x * y) % 3) - 20,
    );
    if (name !== 'textured') return;
    for (const { jpeg, cells } of terrain.tiles)
      assert.deepEqual(jpegSize(jpeg), [2 * cells[0] + 1, 2 * cells[1] + 1]);
  });
}

test('the points fixture has its forty heights, on its grid', () => {
  const { manifest, grid, points } = decode(reader(fixture('points')));
  const { width, height } = manifest;
  assert.equal(manifest.points, 40);
  assert.deepEqual(
    points.map((point) => point.height).sort((a, b) => a - b),
    [...Array(40).keys()],
  );
  const range = (values) => [Math.min(...values), Math.max(...values)].map(Math.round);
  assert.deepEqual(range(points.map(({ x }) => x)), [0, width - 1]);
  assert.deepEqual(range(points.map(({ y }) => y)), [0, height - 1]);
  assert.equal(grid.filter(Number.isNaN).length, manifest.nodata_count);

  // The sample nearest to a point on the hull may be outside it. The ground rises 1 m in 2.5.
  const gaps = points
    .map((point) =>
      Math.abs(grid[Math.round(point.y) * width + Math.round(point.x)] - point.height),
    )
    .filter((gap) => !Number.isNaN(gap));
  assert.ok(gaps.length >= 20 && Math.max(...gaps) < manifest.spacing[0] / 2.5, `${gaps}`);
});

for (const source of TERRAINS) {
  const { name, width, height, step, samples, absent } = source;
  const folder = scratch();
  const input = join(folder, 'source.asc');
  writeFileSync(input, asc(source));

  for (const order of ['level', 'error']) {
    test(`${name}, ${width}x${height}, in the ${order} order`, () => {
      const output = join(folder, order);
      terrabit('pack', input, '-o', output, '--step', `${step}`, '--order', order);
      const terrain = decode(reader(output));
      const { manifest, tiles } = terrain;
      assert.deepEqual([manifest.step, 'layers' in manifest], [step, order === 'error']);
      assertGrid(terrain, width, height, (x, y) => {
        const units = (samples[y * width + x] - manifest.offset) / step;
        return metres(Math.sign(units) * Math.round(Math.abs(units)), manifest);
      });
      const files = tiles.map((tile) => `${tile.name}.tbt`);
      assert.deepEqual(readdirSync(join(output, manifest.id)).sort(), files.sort());
      if (absent) assert.ok(!files.includes(absent));
      assertBlockErrors({ ...terrain, samples });
    });
  }
}

/** Decodes a fixture with one file changed by `damage(bytes)`. */
function decodeDamaged(name, damagedPath, damage) {
  const read = reader(fixture(name));
  return decode((path) => {
    const bytes = read(path);
    if (path === damagedPath) damage(bytes);
    return bytes;
  });
}

function pathsOf(name) {
  const { id } = JSON.parse(reader(fixture(name))('terrain.json'));
  return readdirSync(join(fixture(name), id)).map((file) => `${id}/${file}`);
}

test('a flipped bit in any file is refused', () => {
  for (const name of ['level', 'error', 'textured', 'points']) {
    for (const path of pathsOf(name)) {
      assert.throws(
        () => decodeDamaged(name, path, (bytes) => (bytes[bytes.length >> 1] ^= 4)),
        /CRC/,
        path,
      );
    }
  }
});

test('a flipped bit under a matching CRC is refused by the code', () => {
  for (const name of ['level', 'error']) {
    const [path] = pathsOf(name).sort();
    const damage = (bytes) => {
      bytes[bytes.length >> 1] ^= 4;
      bytes.writeUInt32LE(checksum(path, bytes.subarray(0, -4)), bytes.length - 4);
    };
    assert.throws(() => decodeDamaged(name, path, damage), /does not end/);
  }
});
