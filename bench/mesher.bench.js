// The meshers as wasm, beside martini and delatin in the same process: from heights to the first
// mesh. With TERRABIT_CORPUS set, the terrain is Puget Sound; otherwise it is generated.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Martini from '@mapbox/martini';
import Delatin from 'delatin';
import { PNG } from 'pngjs';
import init, { mesh } from '../www/pkg/mesher.js';

const ALGORITHMS = ['restricted-quadtree', 'bitree', 'tin'];

/** The largest vertical error, in metres. */
const TOLERANCE = 30;

/** The samples along a side of the terrain, and of its enlargement. */
const SIDE = 1025;
const LARGE_SIDE = 4097;

/** @type {(side: number, heightAt: (x: number, y: number) => number) => Float32Array} */
function squareGrid(side, heightAt) {
  const ofIndex = (_, index) => heightAt(index % side, Math.floor(index / side));
  return Float32Array.from({ length: side ** 2 }, ofIndex);
}

/** @type {(x: number, y: number) => number} */
function hills(x, y) {
  let height = 0;
  for (const frequency of [1, 3, 9, 27]) {
    const alongX = Math.sin((frequency * x) / 60 + frequency);
    const alongY = Math.sin((frequency * y) / 47);
    height += (900 / frequency) * alongX * alongY;
  }
  return height;
}

/** @returns {Float32Array} */
function loadTerrain() {
  const corpus = process.env.TERRABIT_CORPUS;
  const name = corpus ? 'Puget Sound' : 'Generated hills';
  console.log(`${name}, ${SIDE} by ${SIDE}, to ${TOLERANCE} m`);
  if (!corpus) return squareGrid(SIDE, hills);

  // The picture holds decimetres, and is decoded to four channels.
  const file = readFileSync(join(corpus, 'terrain/ps_height_1k.png'));
  const { data } = PNG.sync.read(file, { skipRescale: true });
  return squareGrid(SIDE, (x, y) => data[4 * (y * SIDE + x)] / 10);
}

/**
 * Meshes with one of our algorithms, and returns the number of triangles.
 * @type {(heights: Float32Array, side: number, algorithm: string) => number}
 */
function meshWithOurs(heights, side, algorithm) {
  const result = mesh(heights, side, side, algorithm, TOLERANCE);
  const count = result.triangles.length / 3;
  result.free();
  return count;
}

/** @type {(martini: Martini, heights: Float32Array) => number} */
function meshWithMartini(martini, heights) {
  return martini.createTile(heights).getMesh(TOLERANCE).triangles.length / 3;
}

/** @type {(heights: Float32Array) => number} */
function meshWithDelatin(heights) {
  const tin = new Delatin(heights, SIDE);
  tin.run(TOLERANCE);
  return tin.triangles.length / 3;
}

/** @type {(values: number[]) => number} */
function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/**
 * Times each contender after a warm-up. They run in turn, so that a slow spell hits them all.
 * @param {Record<string, () => number>} contenders Each returns its number of triangles.
 * @param {number} rounds
 * @returns {Record<string, { triangles: number, ms: number }>} The times are medians.
 */
function race(contenders, rounds) {
  const entries = [];
  for (const [name, run] of Object.entries(contenders)) {
    entries.push({ name, run, triangles: run(), times: [] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of entries) {
      const start = performance.now();
      run();
      times.push(performance.now() - start);
    }
  }

  const results = {};
  for (const { name, triangles, times } of entries) {
    results[name] = { triangles, ms: Math.round(median(times)) };
  }
  return results;
}

/** @param {Float32Array} heights */
function compareWithPeers(heights) {
  const prepared = new Martini(SIDE);
  const contenders = {
    martini: () => meshWithMartini(new Martini(SIDE), heights),
    'martini, set-up reused': () => meshWithMartini(prepared, heights),
    delatin: () => meshWithDelatin(heights),
  };
  for (const algorithm of ALGORITHMS) {
    contenders[algorithm] = () => meshWithOurs(heights, SIDE, algorithm);
  }

  const results = race(contenders, 5);
  console.table(results);
  for (const algorithm of ALGORITHMS) {
    const peers = algorithm === 'tin' ? ['delatin'] : ['martini', 'martini, set-up reused'];
    for (const peer of peers) {
      const ratio = results[peer].ms / results[algorithm].ms;
      console.log(`${algorithm}: ${ratio.toFixed(1)} times the speed of ${peer}`);
    }
  }
}

/**
 * The terrain's column or row that one of the enlargement repeats.
 * @type {(along: number) => number}
 */
function mirrored(along) {
  const last = SIDE - 1;
  return last - Math.abs((along % (2 * last)) - last);
}

/**
 * Mirrored copies keep the ground the same, so the work should grow with the area alone.
 * @param {Float32Array} heights
 */
function compareSizes(heights) {
  const enlarged = squareGrid(LARGE_SIDE, (x, y) => heights[mirrored(y) * SIDE + mirrored(x)]);
  const nLogN = (LARGE_SIDE ** 2 * Math.log(LARGE_SIDE)) / (SIDE ** 2 * Math.log(SIDE));
  for (const algorithm of ALGORITHMS) {
    const contenders = {
      small: () => meshWithOurs(heights, SIDE, algorithm),
      large: () => meshWithOurs(enlarged, LARGE_SIDE, algorithm),
    };
    const { small, large } = race(contenders, 3);
    const growth = large.ms / small.ms;
    console.log(
      `${algorithm} at ${LARGE_SIDE}²: ${large.ms} ms, ${growth.toFixed(1)} times as long; ` +
        `n log n is ${nLogN.toFixed(1)}`,
    );
  }
}

await init({ module_or_path: readFileSync(new URL('../www/pkg/mesher_bg.wasm', import.meta.url)) });
const terrain = loadTerrain();
compareWithPeers(terrain);
compareSizes(terrain);
