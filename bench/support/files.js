// Packed folders, and GDAL.

import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { terrabit } from '../../tests/support/command.js';

/** @type {(...args: string[]) => void} */
export const gdal = (...args) =>
  void execFileSync('gdal_translate', ['-q', ...args], { stdio: 'pipe' });

/** @type {(folder: string) => string[]} Parents before their children. */
export const tilesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith('.tbt'))
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .reverse();

/** @type {(folder: string, tiles?: string[]) => number} With the manifest. */
export const bytesIn = (folder, tiles = tilesIn(folder)) =>
  ['terrain.json', ...tiles].reduce((sum, path) => sum + statSync(join(folder, path)).size, 0);

/** @type {(packed: string, scratch: string, ...flags: string[]) => Float32Array} Metres, from the north; NaN is nodata. */
export function heightsOf(packed, scratch, ...flags) {
  terrabit('unpack', packed, ...flags, '-o', join(scratch, 'heights.tif'));
  gdal('-of', 'ENVI', '-ot', 'Float32', join(scratch, 'heights.tif'), join(scratch, 'heights.raw'));
  const heights = new Float32Array(
    new Uint8Array(readFileSync(join(scratch, 'heights.raw'))).buffer,
  );
  return heights.map((metres) => (metres === -32768 ? NaN : metres));
}
