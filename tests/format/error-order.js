// "The error order" in docs/format.md: a layer of points, of any level, for the ground under a
// tile.

import { clamp, div, freshFlagModels, MAX_SCALE } from './entropy.js';
import { readHeader } from './header.js';
import { metres, TILE_CELLS } from './pyramid.js';

const STRIDES = [128, 64, 32, 16, 8, 4, 2, 1];
const SELECTION_CONTEXTS = 18;
const POINT_LEVELS = 20;

const wasVisited = (tile) => tile.real !== undefined;
const roundHalvesAway = (n) => Math.sign(n) * Math.round(Math.abs(n));

/** Rounds down. It uses a BigInt, since a double cannot hold the cube exactly. */
const log2OfCube = (n) => (BigInt(n) ** 3n).toString(2).length - 1;

/** Gives each tile that the file visits its header, its `heights` and its `real` flags. */
export function readErrorFile(reader, ownTile, manifest) {
  new LayerReader(reader, ownTile, manifest).visit(ownTile);
}

/** Reads one file. */
class LayerReader {
  constructor(reader, ownTile, manifest) {
    const { layers, step } = manifest;
    const tolerance = layers[layers.length - 1 - ownTile.level];
    const firstMean = Math.floor(clamp((16 * tolerance) / step, 16, 1e9));
    this.reader = reader;
    this.ownTile = ownTile;
    this.manifest = manifest;
    this.meanMagnitudes = new Array(POINT_LEVELS).fill(firstMean);
    this.deadZone = Math.max(Math.floor(tolerance / step) - 1, 0);
  }

  visit(tile) {
    if (!wasVisited(tile)) {
      readHeader(this.reader, tile);
      tile.heights = new Float32Array(tile.pointCount);
      tile.real = new Uint8Array(tile.pointCount);
    }
    if (tile.parent) inheritPoints(tile);

    const selectionModels = freshFlagModels(SELECTION_CONTEXTS);
    const strides = tile === this.ownTile ? STRIDES : [1];
    for (const stride of strides) {
      for (const [x, y] of pointsOfStride(tile, stride)) {
        if (!tile.real[tile.index(x, y)]) this.readPoint(tile, x, y, stride, selectionModels);
      }
    }

    for (const child of tile.children) {
      if (wasVisited(child) || this.reader.bits(1) === 1) this.visit(child);
    }
  }

  readPoint(tile, x, y, stride, selectionModels) {
    const { heights, real } = tile;
    const index = tile.index(x, y);
    if (stride === 1 && !tile.nearData[index]) {
      heights[index] = heights[tile.index(tile.anchor(x, 0), tile.anchor(y, 1))];
      return;
    }

    // The point starts at its fictitious height.
    const ends = stride === TILE_CELLS ? undefined : hypotenuse(tile, x, y);
    let realEnds = 0;
    if (ends) {
      const [a, b] = ends;
      heights[index] = Math.fround(heights[a] / 2) + Math.fround(heights[b] / 2);
      realEnds = real[a] + real[b];
    } else {
      heights[index] = this.manifest.min;
    }

    // It stays there unless the layer selects it.
    const isCorner = tile === this.ownTile && stride >= TILE_CELLS / 2;
    if (!isCorner && this.ownTile.level > 0) {
      const context = 3 * realNeighbours(tile, x, y, stride) + realEnds;
      if (!this.reader.flag(selectionModels[context])) return;
    }

    const level = tile.level + Math.log2(stride);
    heights[index] = this.readHeight(heights[index], level, isCorner ? 0 : this.deadZone);
    real[index] = 1;
  }

  /** The real height of a selected point of `level`, in metres. */
  readHeight(fictitious, level, deadZone) {
    const mean = this.meanMagnitudes[level];
    const scale = Math.min(log2OfCube(Math.max(mean, 1)) + 3, MAX_SCALE);
    const excess = this.reader.number(scale);
    this.meanMagnitudes[level] = mean - div(mean, 8) + 2 * Math.min(Math.abs(excess), 1 << 26);

    const { step, offset } = this.manifest;
    const predicted = roundHalvesAway((fictitious - offset) / step);
    return metres(predicted + excess + deadZone * Math.sign(excess), this.manifest);
  }
}

function inheritPoints(tile) {
  tile.eachPoint((x, y, index) => {
    if (!tile.isInherited(x, y)) return;
    const inParent = tile.inParent(x, y);
    tile.heights[index] = tile.parent.heights[inParent];
    tile.real[index] = tile.parent.real[inParent];
  });
}

/** Yields the points that a stride has and no coarser one does, in row order. */
function* pointsOfStride({ cells }, stride) {
  const isCoarser = (coordinate, axis) =>
    coordinate === cells[axis] || div(coordinate, stride) % 2 === 0;
  for (let j = 0; j <= Math.ceil(cells[1] / stride); j++) {
    for (let i = 0; i <= Math.ceil(cells[0] / stride); i++) {
      const x = Math.min(stride * i, cells[0]);
      const y = Math.min(stride * j, cells[1]);
      const isRepeated = stride < TILE_CELLS && isCoarser(x, 0) && isCoarser(y, 1);
      if (!isRepeated) yield [x, y];
    }
  }
}

function realNeighbours(tile, x, y, stride) {
  const realAt = (dx, dy) => {
    const otherX = x + stride * dx;
    const otherY = y + stride * dy;
    return tile.has(otherX, otherY) ? tile.real[tile.index(otherX, otherY)] : 0;
  };
  return realAt(-1, 0) + realAt(0, -1) + realAt(-1, -1) + realAt(1, -1) + realAt(-2, 0);
}

/** The indices of the two ends of a point's hypotenuse, or undefined if it has none. */
function hypotenuse(tile, x, y) {
  const { last, level, origin } = tile;
  const sample = [tile.sample(x, 0), tile.sample(y, 1)];
  const aligned = sample.map((along, axis) => (along === last[axis] ? 0 : along));
  const setBits = aligned[0] | aligned[1];
  if (setBits === 0) return undefined;

  // A number and its negative have only their lowest set bit in common.
  const reach = setBits & -setBits;
  const [lowX, lowY] = sample.map((along, axis) => along - (aligned[axis] & reach));
  const [highX, highY] = sample.map((along, axis) =>
    Math.min(along + (aligned[axis] & reach), last[axis]),
  );

  const inTile = (along, axis) => Math.ceil(along / 2 ** level) - origin[axis];
  const indexOf = (sampleX, sampleY) => tile.index(inTile(sampleX, 0), inTile(sampleY, 1));
  const risesEastward = (div(lowX, 2 * reach) + div(lowY, 2 * reach)) % 2 === 0;
  if (risesEastward) return [indexOf(lowX, lowY), indexOf(highX, highY)];
  return [indexOf(lowX, highY), indexOf(highX, lowY)];
}
