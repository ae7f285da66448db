// "The error order": a layer of points, of any level, for the ground under a tile.

import { clamp, div, freshOdds } from './code.js';
import { readOutline } from './outline.js';
import { metres } from './pyramid.js';

const STRIDES = [128, 64, 32, 16, 8, 4, 2, 1];

const isHeld = (tile) => tile.real !== undefined;
const roundAway = (n) => Math.sign(n) * Math.round(Math.abs(n));

/** A double cannot hold the cube exactly. */
const log2OfCube = (n) => (BigInt(n) ** 3n).toString(2).length - 1;

/** The indices of the ends of a point's hypotenuse: two, or none. */
function hypotenuse(tile, x, y) {
  const { last, level, origin } = tile;
  const [sx, sy] = [tile.sample(x, 0), tile.sample(y, 1)];
  const [bx, by] = [sx === last[0] ? 0 : sx, sy === last[1] ? 0 : sy];
  if (bx === 0 && by === 0) return [];
  const r = (bx | by) & -(bx | by);
  const [lowX, highX] = [sx - (bx & r), Math.min(sx + (bx & r), last[0])];
  const [lowY, highY] = [sy - (by & r), Math.min(sy + (by & r), last[1])];
  const end = (ex, ey) =>
    tile.index(Math.ceil(ex / (1 << level)) - origin[0], Math.ceil(ey / (1 << level)) - origin[1]);
  const isEven = (div(lowX, 2 * r) + div(lowY, 2 * r)) % 2 === 0;
  return isEven ? [end(lowX, lowY), end(highX, highY)] : [end(lowX, highY), end(highX, lowY)];
}

function realNeighbours(tile, x, y, stride) {
  const at = (dx, dy) => {
    const [nx, ny] = [x + stride * dx, y + stride * dy];
    return tile.has(nx, ny) ? tile.real[tile.index(nx, ny)] : 0;
  };
  return at(-1, 0) + at(0, -1) + at(-1, -1) + at(1, -1) + at(-2, 0);
}

export function readErrorFile(code, own, manifest) {
  const { layers, step, offset, min } = manifest;
  const tolerance = layers[layers.length - 1 - own.level];
  const sizes = new Array(20).fill(Math.floor(clamp((16 * tolerance) / step, 16, 1e9)));

  function point(tile, x, y, stride, odds) {
    const { heights, real } = tile;
    const p = tile.index(x, y);
    if (stride === 1 && !tile.near[p]) {
      heights[p] = heights[tile.index(tile.anchor(x, 0), tile.anchor(y, 1))];
      return;
    }
    const ends = stride === 128 ? [] : hypotenuse(tile, x, y);
    heights[p] = ends.length
      ? Math.fround(heights[ends[0]] / 2) + Math.fround(heights[ends[1]] / 2)
      : min;
    const isCorner = tile === own && stride >= 64;
    if (!isCorner && own.level > 0) {
      const realEnds = ends.length ? real[ends[0]] + real[ends[1]] : 0;
      if (!code.flag(odds[3 * realNeighbours(tile, x, y, stride) + realEnds])) return;
    }
    real[p] = 1;

    const slot = tile.level + Math.log2(stride);
    const sent = code.small(Math.min(log2OfCube(Math.max(sizes[slot], 1)) + 3, 93));
    sizes[slot] += 2 * Math.min(Math.abs(sent), 1 << 26) - div(sizes[slot], 8);
    const known = isCorner ? 0 : Math.max(Math.floor(tolerance / step) - 1, 0);
    const guess = roundAway((heights[p] - offset) / step);
    heights[p] = metres(guess + sent + known * Math.sign(sent), manifest);
  }

  function visit(tile) {
    const { cells, parent } = tile;
    if (!isHeld(tile)) {
      readOutline(code, tile);
      tile.heights = new Float32Array(tile.pointCount);
      tile.real = new Uint8Array(tile.pointCount);
    }
    if (parent) {
      tile.eachPoint((x, y, p) => {
        if (!tile.isInherited(x, y)) return;
        const above = tile.above(x, y);
        tile.heights[p] = parent.heights[above];
        tile.real[p] = parent.real[above];
      });
    }
    const odds = freshOdds(18);
    for (const stride of tile === own ? STRIDES : [1]) {
      const isCoarser = (p, axis) => p === cells[axis] || div(p, stride) % 2 === 0;
      for (let j = 0; j <= Math.ceil(cells[1] / stride); j++) {
        for (let i = 0; i <= Math.ceil(cells[0] / stride); i++) {
          const x = Math.min(stride * i, cells[0]);
          const y = Math.min(stride * j, cells[1]);
          if (tile.real[tile.index(x, y)] || (stride < 128 && isCoarser(x, 0) && isCoarser(y, 1)))
            continue;
          point(tile, x, y, stride, odds);
        }
      }
    }
    for (const child of tile.children) if (isHeld(child) || code.bits(1) === 1) visit(child);
  }

  visit(own);
}
