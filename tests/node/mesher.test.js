// The npm package's mesher, judged by its own triangles and beside martini.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import Martini from '@mapbox/martini';
import { mesh } from '../../npm/mesher.js';

function hills(width, height) {
  const heightAt = (_, index) => 40 * Math.sin((index % width) / 7) * Math.cos(index / width / 5);
  return Float32Array.from({ length: width * height }, heightAt);
}

/** Twice the signed area of a triangle, seen from above. */
function cross(a, b, c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** The weights of a triangle's corners at a point. One is negative if the point is outside. */
function barycentric(point, a, b, c) {
  const areas = [cross(point, b, c), cross(a, point, c), cross(a, b, point)];
  return areas.map((area) => area / cross(a, b, c));
}

/** Each triangle's corners, as `[x, y, height]`. Martini's meshes have no heights. */
function* cornersOf({ vertices, heights, triangles }) {
  const corner = (vertex) => [vertices[2 * vertex], vertices[2 * vertex + 1], heights?.[vertex]];
  for (let first = 0; first < triangles.length; first += 3) {
    yield Array.from(triangles.subarray(first, first + 3), corner);
  }
}

for (const algorithm of [undefined, 'bitree', 'tin']) {
  test(`${algorithm ?? 'the default'} holds its bound on any grid, and winds as martini does`, async () => {
    const [martiniTriangle] = cornersOf(new Martini(3).createTile(hills(3, 3)).getMesh(0));
    const width = 45;
    const grid = hills(width, 30);
    const triangles = [...cornersOf(await mesh(grid, { width, maxError: 2, algorithm }))];

    // The full grid has twice this many triangles.
    assert.ok(triangles.length < 44 * 29);

    const covered = new Set();
    for (const [a, b, c] of triangles) {
      assert.equal(Math.sign(cross(a, b, c)), Math.sign(cross(...martiniTriangle)));
      for (const [index, truth] of grid.entries()) {
        const point = [index % width, Math.floor(index / width)];
        const [u, v, w] = barycentric(point, a, b, c);
        if (Math.min(u, v, w) < 0) continue;
        assert.ok(Math.abs(u * a[2] + v * b[2] + w * c[2] - truth) <= 2 + 1e-4, `at ${point}`);
        covered.add(index);
      }
    }
    assert.equal(covered.size, grid.length);

    // An edge that is not on the grid's border is shared, and so is also met the other way round.
    const edges = triangles.flatMap((corners) =>
      corners.map((from, index) => [from, corners[(index + 1) % 3]]),
    );
    const names = new Set(edges.map(String));
    for (const [from, to] of edges) {
      const isBorder = [width - 1, 29].some(
        (last, axis) => from[axis] === to[axis] && from[axis] % last === 0,
      );
      assert.ok(isBorder || names.has(String([to, from])), `from ${from} to ${to}`);
    }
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
  ]) {
    await assert.rejects(mesh(grid, options), cause);
  }
});
