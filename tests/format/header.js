// "A tile's header" in docs/format.md: its children, its blocks' errors and which points are near
// data.

import { clamp, div, freshFlagModel, freshFlagModels } from './entropy.js';

const ABSENT = 0;
const HOLED = 2;

export const BLOCK_CELLS = 32;
/** The relative level of a block's coarsest mesh. */
export const COARSEST = 4;
const MAX_ERROR_CODE = 320;

/** The finest relative level whose errors a tile carries. */
export const finestSent = (tile) => (tile.level === 0 ? 1 : 0);

export function errorInMetres(code, step) {
  if (code === 0) return 0;
  return (step * (8 + ((code - 1) % 8)) * 2 ** div(code - 1, 8)) / 128;
}

/** Gives the tile its `children`, `blocks` and `nearData`. */
export function readHeader(reader, tile) {
  tile.children = readChildren(reader, tile);
  tile.blocks = readBlocks(reader, tile);
  tile.nearData = readNearData(reader, tile);
}

/** The children that are not absent. */
function readChildren(reader, tile) {
  if (tile.level === 0) return [];
  const children = [];
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const kind = reader.bits(2);
    if (kind > HOLED) throw new Error('damaged: a child of no known kind');
    if (kind !== ABSENT) children.push(tile.child(quadrant));
  }
  return children;
}

const zeroCodes = () => new Array(COARSEST + 1).fill(0);

/** Each block's south-west corner, and its error codes by relative level for both diagonals. */
function readBlocks(reader, tile) {
  const blocks = [];
  const exactModel = freshFlagModel();
  let previous = zeroCodes();
  for (let y = 0; y < tile.cells[1]; y += BLOCK_CELLS) {
    for (let x = 0; x < tile.cells[0]; x += BLOCK_CELLS) {
      const block = { corner: [x, y], alternating: zeroCodes(), uniform: zeroCodes() };
      if (!reader.flag(exactModel)) {
        readErrorCodes(reader, block, previous, finestSent(tile));
        previous = block.alternating;
      }
      blocks.push(block);
    }
  }
  return blocks;
}

function readErrorCodes(reader, { alternating, uniform }, previous, finest) {
  const readCode = (predicted, scale) => clamp(predicted + reader.number(scale), 0, MAX_ERROR_CODE);
  for (let level = COARSEST; level >= finest; level--) {
    if (level === COARSEST) {
      alternating[level] = readCode(previous[level], 21);
    } else {
      const predicted = alternating[level + 1] + previous[level] - previous[level + 1];
      alternating[level] = readCode(Math.max(predicted, 0), 18);
    }
    uniform[level] = readCode(alternating[level], 15);
  }
}

/** For each point, 1 if it is near data and 0 if not. */
function readNearData(reader, tile) {
  const nearData = new Uint8Array(tile.pointCount);
  if (reader.bits(1) === 1) return nearData.fill(1);

  const models = freshFlagModels(32);
  tile.eachPoint((x, y, index) => {
    const parentFlag = tile.parent ? tile.parent.nearData[tile.inParent(x, y)] : 1;
    const flagAt = (dx, dy) =>
      tile.has(x + dx, y + dy) ? nearData[tile.index(x + dx, y + dy)] : parentFlag;
    const context =
      16 * parentFlag + 8 * flagAt(-1, 0) + 4 * flagAt(-1, -1) + 2 * flagAt(0, -1) + flagAt(1, -1);
    nearData[index] = reader.flag(models[context]) ? 1 : 0;
  });
  return nearData;
}
