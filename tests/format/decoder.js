// A decoder written from docs/format.md alone, to show that the page is enough. It must share nothing with the product.

import { Code } from './code.js';
import { readErrorFile } from './error-order.js';
import { readPoints, tileParts } from './files.js';
import { readLevelFile } from './level-order.js';
import { Tile } from './pyramid.js';

/** Decodes the terrain whose files `read(path)` gives. `grid` is in row order, with NaN for nodata. */
export function decode(read) {
  const manifest = JSON.parse(read('terrain.json'));
  const { format, version, id, width, height } = manifest;
  if (format !== 'terrabit' || version !== 1)
    throw new Error(`cannot read version ${version} of ${format}`);

  const readFile = manifest.layers ? readErrorFile : readLevelFile;
  const grid = new Float32Array(width * height).fill(NaN);
  const tiles = [Tile.root(manifest)];
  // The list grows as it is walked, which puts parents first.
  for (const tile of tiles) {
    const path = `${id}/${tile.name}.tbt`;
    const { words, jpeg } = tileParts(path, read(path), manifest.textured);
    const code = new Code(words);
    readFile(code, tile, manifest);
    code.finish();
    tile.jpeg = jpeg;
    tiles.push(...tile.children);
    if (tile.level > 0) continue;
    tile.eachPoint((x, y, i) => {
      if (tile.near[i]) grid[tile.sample(y, 1) * width + tile.sample(x, 0)] = tile.heights[i];
    });
  }

  const pointsPath = `${id}/points.tbp`;
  const points = manifest.points ? readPoints(pointsPath, read(pointsPath), manifest) : undefined;
  return { manifest, tiles, grid, points };
}
