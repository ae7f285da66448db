// The npm package's mesher, judged by its own triangles and beside martini.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import Martini from '@mapbox/martini';
import { mesh } from '../../npm/mesher.js';

const hills = (width, height) =>
  Float32Array.from(
    { length: width * height },
    (_, at) => 40 * Math.sin((at % width) / 7) * Math.cos(at / width / 5),
  );
const cross = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

function* cornersOf({ vertices, heights, triangles }) {
  for (let at = 0; at < triangles.length; at += 3)
    yield [...triangles.subarray(at, at + 3)].map((i) => [
      vertices[2 * i],
      vertices[2 * i + 1],
      heights?.[i],
    ]);
}

for (const algorithm of [undefined, 'bitree', 'tin']) {
  test(`${algorithm ?? 'the default'} holds its bound on any grid, and winds as martini does`, async () => {
    const [martinis] = cornersOf(new Martini(3).createTile(hills(3, 3)).getMesh(0));
    const [width, grid, covered] = [45, hills(45, 30), new Set()];
    const corners = [...cornersOf(await mesh(grid, { width, maxError: 2, algorithm }))];
    assert.ok(corners.length < 44 * 29);
    for (const [a, b, c] of corners) {
      assert.equal(Math.sign(cross(a, b, c)), Math.sign(cross(...martinis)));
      grid.forEach((truth, at) => {
        const point = [at % width, Math.floor(at / width)];
        const [u, v, w] = [cross(point, b, c), cross(a, point, c), cross(a, b, point)].map(
          (area) => area / cross(a, b, c),
        );
        if (Math.min(u, v, w) < 0) return;
        assert.ok(Math.abs(u * a[2] + v * b[2] + w * c[2] - truth) <= 2 + 1e-4, `at ${point}`);
        covered.add(at);
      });
    }
    assert.equal(covered.size, grid.length);
  });
}

test('bad arguments are named', async () => {
  for (const [grid, options, cause] of [
    [[0, 0, 0, 0], { maxError: 1 }, /Float32Array/],
    [hills(2, 2), undefined, /maxError/],
    [hills(2, 2), { maxError: NaN }, /zero or more/],
    [hills(3, 2), { maxError: 1 }, /width/],
    [hills(3, 2), { maxError: 1, width: 6 }, /at least 2 by 2/],
    [hills(2, 2), { maxError: 1, algorithm: 'best' }, /bitree, restricted-quadtree or tin/],
    [hills(2, 2).fill(NaN), { maxError: 1 }, /nodata/],
  ])
    await assert.rejects(mesh(grid, options), cause);
});
