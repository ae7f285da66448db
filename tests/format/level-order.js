// "The level order": a tile's heights, predicted from its parent's.

import { clamp, div } from './code.js';
import { readOutline } from './outline.js';
import { metres } from './pyramid.js';

// Parsing the page's own notation keeps the two easy to compare.
const parse = (list) => list.split(' ').map((item) => item.match(/-?\d+/g).map(Number));
const pass = (parity, taps, witnesses) => ({
  parity,
  taps: parse(taps),
  witnesses: parse(witnesses),
});

const FIRST_WITNESSES = '(-2,0):4 (0,-2):4 (-2,-2):2 (2,-2):2 (-4,0):1 (0,-4):1 (4,-2):1 (-4,-2):1';
const PASSES = [
  pass(
    [0, 0],
    '(-2,0) (0,-2) (-2,-2) (2,-2) (-4,0) (0,-4)' + ' (-2,0)'.repeat(14),
    FIRST_WITNESSES,
  ),
  pass(
    [1, 1],
    '(-1,-1) (1,1) (1,-1) (-1,1) (-3,-1) (3,1) (3,-1) (-3,1) (-1,-3) (1,3) (1,-3) (-1,3) ' +
      '(-2,0) (0,-2) (-2,-2) (2,-2) (-3,-3) (3,3) (3,-3) (-3,3)',
    FIRST_WITNESSES,
  ),
  pass(
    [1, 0],
    '(-1,0) (1,0) (0,-1) (0,1) (-2,-1) (2,1) (2,-1) (-2,1) (-1,-2) (1,2) (1,-2) (-1,2) ' +
      '(-3,0) (3,0) (0,-3) (0,3) (-2,0) (0,-2) (-2,-2) (2,-2)',
    '(0,-1):3 (0,1):3 (-2,0):3 (0,-2):3 (2,-1):1 (2,1):1 (-2,1):1 (2,-2):1',
  ),
  pass(
    [0, 1],
    '(0,-1) (0,1) (-1,0) (1,0) (-1,-1) (1,1) (1,-1) (-1,1) (-2,-1) (2,1) (2,-1) (-2,1) ' +
      '(-1,-2) (1,2) (1,-2) (-1,2) (0,-3) (0,3) (-2,0) (0,-2)',
    '(-1,0):2 (1,0):2 (-1,-1):2 (1,-1):2 (-1,1):2 (1,1):2 (-2,0):2 (0,-2):2',
  ),
];

// One canvas size suits every tile: 129 points and a margin on both sides.
const MARGIN = 4;
const ROW = 129 + 2 * MARGIN;
const at = (x, y) => (y + MARGIN) * ROW + x + MARGIN;

const mid = (a, b) => (a + b) >> 1;
const size = (n) => Math.min(Math.abs(n | 0), 1 << 20);
const isCoded = (tile, x, y) =>
  !tile.parent || (tile.near[tile.index(x, y)] && !tile.isInherited(x, y));

function prepare(H, tile) {
  const { parent } = tile;
  const P = parent.units;
  const [endX, endY] = tile.cells.map((cells) => cells + (cells % 2) + MARGIN);
  const each = (x0, dx, y0, value) => {
    for (let y = y0 - MARGIN; y <= endY; y += 2)
      for (let x = x0 - MARGIN; x <= endX; x += dx) H[at(x, y)] = value(x, y);
  };
  const inside = (a, axis) => clamp(a, 0, parent.cells[axis]);
  each(0, 2, 0, (x, y) => {
    const [ax, ay] = [64 * (tile.address[0] % 2) + x / 2, 64 * (tile.address[1] % 2) + y / 2];
    const [ix, iy] = [inside(ax, 0), inside(ay, 1)];
    return (
      2 * P[parent.index(ix, iy)] - P[parent.index(inside(2 * ix - ax, 0), inside(2 * iy - ay, 1))]
    );
  });
  each(1, 2, 0, (x, y) => mid(H[at(x - 1, y)], H[at(x + 1, y)]));
  each(0, 1, 1, (x, y) => mid(H[at(x, y - 1)], H[at(x, y + 1)]));
  tile.eachPoint((x, y) => {
    if (!isCoded(tile, x, y)) H[at(x, y)] = P[tile.above(x, y)];
  });
}

/** Gives each context's rung, which is read when the context is first met. */
function rungReader(code) {
  const rungs = [];
  let drift = 0;
  return (context) => {
    if (rungs[context] === undefined) {
      const usual = div(3 * context, 2) + 2;
      rungs[context] = clamp(usual + drift + code.small(15), 0, 93);
      drift = rungs[context] - usual;
    }
    return rungs[context];
  };
}

function readPass(code, tile, H, miss, { parity, taps, witnesses }) {
  const hasWeights = code.bits(1) === 1;
  const weights = taps.map((_, i) => (hasWeights ? code.small(i < 4 ? 33 : 27) : 0));
  const shape = code.bits(2);
  const rungOf = rungReader(code);
  const offsets = taps.map(([dx, dy]) => dy * ROW + dx);
  const rise = new Int32Array(taps.length);

  for (let y = parity[1]; y <= tile.cells[1]; y += 2) {
    for (let x = parity[0]; x <= tile.cells[0]; x += 2) {
      if (!isCoded(tile, x, y)) continue;
      const p = at(x, y);
      const base = mid(H[p + offsets[0]], H[p + offsets[1]]);
      let fine = 0;
      for (let i = 0; i < offsets.length; i++) {
        rise[i] = H[p + offsets[i]] - base;
        fine = (fine + Math.imul(weights[i], rise[i])) | 0;
      }
      const whole = (fine + 128) >> 8;
      const fraction = (fine - 256 * whole) | 0;
      const lean = Math.min((7 * Math.abs(fraction) + 128) >> 8, 3);

      let sum = 8 * size(rise[2] + rise[3]) + 2 * (size(rise[0]) + div(size(rise[2] - rise[3]), 2));
      for (const witness of witnesses) sum += miss[at(x + witness[0], y + witness[1])] * witness[2];
      const expected = div(sum, 8) + 1;
      const e = 31 - Math.clz32(expected);
      const context = Math.min(2 * e + (((2 * expected) >> e) % 2), 47);

      const residual = code.signed(shape, rungOf(context), lean);
      H[p] = base + whole + (fraction > 0 ? -residual : residual);
      miss[p] = Math.min(div(Math.abs(256 * ((H[p] - base) | 0) - fine), 32), 1 << 24);
    }
  }
}

export function readLevelFile(code, tile, manifest) {
  readOutline(code, tile);
  const H = new Int32Array(ROW * ROW);
  const miss = new Int32Array(ROW * ROW);
  if (tile.parent) prepare(H, tile);
  else H.fill(code.bits(32));
  for (const each of PASSES.slice(tile.parent ? 1 : 0)) readPass(code, tile, H, miss, each);

  tile.units = new Int32Array(tile.pointCount);
  tile.heights = new Float32Array(tile.pointCount);
  tile.eachPoint((x, y, i) => {
    tile.units[i] = H[at(x, y)];
    tile.heights[i] = metres(tile.units[i], manifest);
  });
}
