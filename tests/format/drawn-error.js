// Measures what a block's error codes claim, by drawing decoded heights over the source's samples.

/** Whether the diagonal of the cell (i, j) runs from south-west to north-east. */
export const DIAGONALS = { alternating: (i, j) => (i + j) % 2 === 0, uniform: () => true };

function cellError({ grid, manifest, samples }, [x0, x1], [y0, y1], rises) {
  // Mirroring a cell from east to west turns one diagonal into the other.
  const [from, to] = rises ? [x0, x1] : [x1, x0];
  const at = (x, y) => grid[y * manifest.width + x];
  const [a, b, c, d] = [at(from, y0), at(to, y0), at(from, y1), at(to, y1)];
  if (Number.isNaN(a + b + c + d)) return 0;
  let worst = 0;
  for (let y = y0; y <= y1; y++) {
    for (let x = x0; x <= x1; x++) {
      const u = (x - from) / (to - from);
      const v = (y - y0) / (y1 - y0);
      const drawn = u > v ? a + u * (b - a) + v * (d - b) : a + v * (c - a) + u * (d - c);
      worst = Math.max(worst, Math.abs(drawn - samples[y * manifest.width + x]) || 0);
    }
  }
  return worst;
}

/** The furthest that a sample is from the block at detail `k`. Cells with a corner of nodata are left out. */
export function drawnError(terrain, tile, { corner }, k, rises) {
  const stride = 16 >> k;
  const span = (p, axis) => [tile.sample(p, axis), tile.sample(p + stride, axis)];
  let worst = 0;
  for (let y = corner[1]; y < Math.min(corner[1] + 32, tile.cells[1]); y += stride) {
    for (let x = corner[0]; x < Math.min(corner[0] + 32, tile.cells[0]); x += stride) {
      worst = Math.max(
        worst,
        cellError(terrain, span(x, 0), span(y, 1), rises(x / stride, y / stride)),
      );
    }
  }
  return worst;
}
