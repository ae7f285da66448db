// "A tile's outline": its children, its blocks' errors and which points are near data.

import { clamp, freshOdds } from './code.js';

const ABSENT = 0;

/** The children that are not absent. */
function readChildren(code, tile) {
  const children = [];
  for (let i = 0; i < 4 && tile.level > 0; i++) {
    const kind = code.bits(2);
    if (kind === 3) throw new Error('damaged: a child of no known kind');
    if (kind !== ABSENT) children.push(Object.assign(tile.child(i), { isSolid: kind === 1 }));
  }
  return children;
}

function readBlocks(code, tile) {
  const blocks = [];
  const [exactness] = freshOdds(1);
  let before = [0, 0, 0, 0, 0];
  for (let y = 0; y < tile.cells[1]; y += 32) {
    for (let x = 0; x < tile.cells[0]; x += 32) {
      const alternating = [0, 0, 0, 0, 0];
      const uniform = [0, 0, 0, 0, 0];
      blocks.push({ corner: [x, y], alternating, uniform });
      if (code.flag(exactness)) continue;
      for (let k = 0; k < (tile.level === 0 ? 4 : 5); k++) {
        const expected =
          k === 0 ? before[0] : Math.max(alternating[k - 1] + before[k] - before[k - 1], 0);
        alternating[k] = clamp(expected + code.small(k === 0 ? 21 : 18), 0, 320);
        uniform[k] = clamp(alternating[k] + code.small(15), 0, 320);
      }
      before = alternating;
    }
  }
  return blocks;
}

function readNearData(code, tile) {
  const near = new Uint8Array(tile.pointCount);
  if (code.bits(1) === 1) return near.fill(1);
  const odds = freshOdds(32);
  tile.eachPoint((x, y, i) => {
    const first = tile.parent ? tile.parent.near[tile.above(x, y)] : 1;
    const at = (dx, dy) => (tile.has(x + dx, y + dy) ? near[tile.index(x + dx, y + dy)] : first);
    near[i] = code.flag(
      odds[16 * first + 8 * at(-1, 0) + 4 * at(-1, -1) + 2 * at(0, -1) + at(1, -1)],
    );
  });
  return near;
}

export function readOutline(code, tile) {
  tile.children = readChildren(code, tile);
  tile.blocks = readBlocks(code, tile);
  tile.near = readNearData(code, tile);
}

export const errorInMetres = (c, step) =>
  c === 0 ? 0 : (step * (8 + ((c - 1) % 8)) * 2 ** ((c - 1) >> 3)) / 128;
