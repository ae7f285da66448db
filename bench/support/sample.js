// The shipped sample, for benchmarks that write it in other forms.

import { join } from 'node:path';
import { ROOT, scratch } from '../../tests/support/command.js';
import { heightsOf } from './files.js';

export const SAMPLE = join(ROOT, 'samples/new-mexico');

/** The number of samples along each of its sides. */
const SIDE = 2049;

/** @returns {Float32Array[]} Rows of metres, from the north. */
export function sampleRows() {
  const heights = heightsOf(SAMPLE, scratch());
  return Array.from({ length: SIDE }, (_, row) => heights.subarray(row * SIDE, (row + 1) * SIDE));
}
