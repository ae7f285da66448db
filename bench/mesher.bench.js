// The meshers as wasm, beside martini and delatin in the same process: from heights to the first mesh.
// With TERRABIT_CORPUS set, the terrain is Puget Sound; otherwise it is generated.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Martini from '@mapbox/martini';
import Delatin from 'delatin';
import { PNG } from 'pngjs';
import init, { mesh } from '../www/pkg/mesher.js';

const TOLERANCE = 30;
const SIDE = 1025;

/** @returns {Float32Array} */
function loadTerrain() {
  const corpus = process.env.TERRABIT_CORPUS;
  console.log(
    `${corpus ? 'Puget Sound' : 'Generated hills'}, ${SIDE} by ${SIDE}, to ${TOLERANCE} m`,
  );
  const png =
    corpus &&
    PNG.sync.read(readFileSync(join(corpus, 'terrain/ps_height_1k.png')), { skipRescale: true });
  /** @type {(x: number, y: number) => number} */
  const hills = (x, y) =>
    [1, 3, 9, 27].reduce(
      (sum, k) => sum + (900 / k) * Math.sin((k * x) / 60 + k) * Math.sin((k * y) / 47),
      0,
    );
  return Float32Array.from({ length: SIDE ** 2 }, (_, at) =>
    png ? png.data[4 * at] / 10 : hills(at % SIDE, Math.floor(at / SIDE)),
  );
}

/** @type {(heights: Float32Array, side: number, algorithm: string) => () => number} */
const ours = (heights, side, algorithm) => () => {
  const result = mesh(heights, side, side, algorithm, TOLERANCE);
  const count = result.triangles.length / 3;
  result.free();
  return count;
};

/**
 * Runs the contenders in turn, so that a slow spell hits them all, and keeps each one's median after a warm-up.
 * @param {Record<string, () => number>} contenders Each returns its triangle count.
 * @param {number} rounds
 */
function race(contenders, rounds) {
  const results = Object.entries(contenders).map(([name, run]) => ({
    name,
    run,
    triangles: run(),
    times: [],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of results) {
      const start = performance.now();
      run();
      times.push(performance.now() - start);
    }
  }
  const median = (/** @type {number[]} */ times) => times.sort((a, b) => a - b)[times.length >> 1];
  return Object.fromEntries(
    results.map(({ name, triangles, times }) => [
      name,
      { triangles, ms: Math.round(median(times)) },
    ]),
  );
}

await init({ module_or_path: readFileSync(new URL('../www/pkg/mesher_bg.wasm', import.meta.url)) });
const heights = loadTerrain();
const ALGORITHMS = ['restricted-quadtree', 'bitree', 'tin'];
const prepared = new Martini(SIDE);
const results = race(
  {
    martini: () => new Martini(SIDE).createTile(heights).getMesh(TOLERANCE).triangles.length / 3,
    'martini, set-up reused': () =>
      prepared.createTile(heights).getMesh(TOLERANCE).triangles.length / 3,
    delatin() {
      const tin = new Delatin(heights, SIDE);
      tin.run(TOLERANCE);
      return tin.triangles.length / 3;
    },
    ...Object.fromEntries(
      ALGORITHMS.map((algorithm) => [algorithm, ours(heights, SIDE, algorithm)]),
    ),
  },
  5,
);
console.table(results);
for (const algorithm of ALGORITHMS) {
  for (const peer of algorithm === 'tin' ? ['delatin'] : ['martini', 'martini, set-up reused']) {
    console.log(
      `${algorithm}: ${(results[peer].ms / results[algorithm].ms).toFixed(1)} times the speed of ${peer}`,
    );
  }
}

// Mirrored copies keep the ground the same, so the work should grow with the area alone.
const LARGE = 4097;
const fold = (/** @type {number} */ along) =>
  SIDE - 1 - Math.abs((along % (2 * SIDE - 2)) - (SIDE - 1));
const large = Float32Array.from(
  { length: LARGE ** 2 },
  (_, at) => heights[fold(Math.floor(at / LARGE)) * SIDE + fold(at % LARGE)],
);
const allowed = (LARGE ** 2 * Math.log(LARGE)) / (SIDE ** 2 * Math.log(SIDE));
for (const algorithm of ALGORITHMS) {
  const { small, big } = race(
    { small: ours(heights, SIDE, algorithm), big: ours(large, LARGE, algorithm) },
    3,
  );
  console.log(
    `${algorithm} at ${LARGE}²: ${big.ms} ms, ${(big.ms / small.ms).toFixed(1)} times as long; n log n is ${allowed.toFixed(1)}`,
  );
}
