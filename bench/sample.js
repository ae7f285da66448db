// The shipped sample's heights, for benchmarks that write it in other forms.

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../tests/browser/support/command.js';
import init, { Landscape, TileDecoder } from '../www/pkg/viewer.js';

export const SAMPLE = join(ROOT, 'samples/new-mexico');

/** @returns {Promise<Float32Array[]>} 2049 rows of metres, from the north. */
export async function sampleRows() {
  await init({ module_or_path: readFileSync(join(ROOT, 'www/pkg/viewer_bg.wasm')) });
  const manifest = readFileSync(join(SAMPLE, 'terrain.json'));
  const [decoder, landscape, { spacing }] = [
    new TileDecoder(manifest),
    new Landscape(manifest),
    JSON.parse(String(manifest)),
  ];
  const tiles = readdirSync(SAMPLE, { recursive: true }).filter((path) => path.endsWith('.tbt'));
  for (const path of tiles.sort().reverse()) landscape.receive(decoder.decode(path, readFileSync(join(SAMPLE, path))));
  return Array.from({ length: 2049 }, (_, row) =>
    Float32Array.from({ length: 2049 }, (_, x) => landscape.heightAt(x * spacing[0], (2048 - row) * spacing[1])),
  );
}
