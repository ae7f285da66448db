// Packed folders, and GDAL.

import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { terrabit } from '../../tests/support/command.js';

/** What `terrabit unpack` writes for a sample without data. */
const NODATA = -32768;

/**
 * Runs `gdal_translate`.
 * @type {(...args: string[]) => void}
 */
export function gdal(...args) {
  execFileSync('gdal_translate', ['-q', ...args], { stdio: 'pipe' });
}

/**
 * The paths of a packed terrain's tiles within its folder, with parents before their children.
 * @type {(folder: string) => string[]}
 */
export function tilesIn(folder) {
  const tiles = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.tbt'));
  // A tile's name starts with its level.
  const byNumber = new Intl.Collator('en', { numeric: true }).compare;
  return tiles.sort(byNumber).reverse();
}

/**
 * The size of a packed terrain's manifest and tiles, or of its manifest and only some tiles.
 * @type {(folder: string, tiles?: string[]) => number}
 */
export function bytesIn(folder, tiles = tilesIn(folder)) {
  const sizes = ['terrain.json', ...tiles].map((path) => statSync(join(folder, path)).size);
  return sizes.reduce((sum, size) => sum + size);
}

/**
 * A packed terrain's heights in metres, in rows from the north, with NaN for nodata. It writes
 * files in `scratch`, and passes `flags` to `terrabit unpack`.
 * @type {(packed: string, scratch: string, ...flags: string[]) => Float32Array}
 */
export function heightsOf(packed, scratch, ...flags) {
  const tiff = join(scratch, 'heights.tif');
  const raw = join(scratch, 'heights.raw');
  terrabit('unpack', packed, ...flags, '-o', tiff);
  gdal('-of', 'ENVI', '-ot', 'Float32', tiff, raw);

  // The bytes are copied, since a Buffer may be only a part of its ArrayBuffer.
  const heights = new Float32Array(new Uint8Array(readFileSync(raw)).buffer);
  return heights.map((metres) => (metres === NODATA ? NaN : metres));
}
