// Measures what a block's error codes claim, by drawing decoded heights over the source's samples.

import { BLOCK_CELLS } from './header.js';

/** For each kind of diagonals, whether that of cell (i, j) runs from south-west to north-east. */
export const DIAGONALS = {
  alternating: (i, j) => (i + j) % 2 === 0,
  uniform: () => true,
};

/**
 * The furthest that a sample is from a cell's two triangles. The cell's sides are given in samples.
 * A cell with a corner of nodata is not drawn, and has no error.
 *
 *     c --- d     v
 *     |  /  |     |
 *     a --- b     +-- u
 */
function cellError({ grid, manifest, samples }, [west, east], [south, north], risesEastward) {
  // Mirroring a cell from east to west turns one diagonal into the other.
  const fromX = risesEastward ? west : east;
  const toX = risesEastward ? east : west;
  const indexOf = (x, y) => y * manifest.width + x;
  const a = grid[indexOf(fromX, south)];
  const b = grid[indexOf(toX, south)];
  const c = grid[indexOf(fromX, north)];
  const d = grid[indexOf(toX, north)];
  if (Number.isNaN(a + b + c + d)) return 0;

  let worst = 0;
  for (let y = south; y <= north; y++) {
    for (let x = west; x <= east; x++) {
      const u = (x - fromX) / (toX - fromX);
      const v = (y - south) / (north - south);
      const drawn = u > v ? a + u * (b - a) + v * (d - b) : a + v * (c - a) + u * (d - c);
      const error = Math.abs(drawn - samples[indexOf(x, y)]);
      if (!Number.isNaN(error)) worst = Math.max(worst, error);
    }
  }
  return worst;
}

/**
 * The furthest that a sample is from a block drawn at `relativeLevel`, in metres. `risesEastward`
 * is one of the `DIAGONALS`.
 */
export function drawnError(terrain, tile, block, relativeLevel, risesEastward) {
  const stride = 1 << relativeLevel;
  const sides = (start, axis) => [tile.sample(start, axis), tile.sample(start + stride, axis)];
  const [startX, startY] = block.corner;
  const endX = Math.min(startX + BLOCK_CELLS, tile.cells[0]);
  const endY = Math.min(startY + BLOCK_CELLS, tile.cells[1]);

  let worst = 0;
  for (let y = startY; y < endY; y += stride) {
    for (let x = startX; x < endX; x += stride) {
      const rises = risesEastward(x / stride, y / stride);
      worst = Math.max(worst, cellError(terrain, sides(x, 0), sides(y, 1), rises));
    }
  }
  return worst;
}
