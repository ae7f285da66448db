// "The pyramid" in docs/format.md: where a tile and its points lie. Pairs are [x, y], and an `axis`
// is an index into one.

export const TILE_CELLS = 128;
const MAX_ROOT_CELLS = 64;

/** The pair of what `along(axis)` gives for each axis. */
const pair = (along) => [along(0), along(1)];

export const metres = (units, { step, offset }) => Math.fround(units * step + offset);

/** A tile's place in the pyramid. Decoding adds its header and its heights as further fields. */
export class Tile {
  static root({ width, height }) {
    const last = [width - 1, height - 1];
    let level = 0;
    while (Math.ceil(Math.max(...last) / 2 ** level) > MAX_ROOT_CELLS) level++;
    return new Tile(last, level, [0, 0]);
  }

  /** `last` is the grid's north-east sample, and `address` is (X, Y). The root has no `parent`. */
  constructor(last, level, address, parent) {
    this.last = last;
    this.level = level;
    this.address = address;
    this.parent = parent;
    this.name = [level, ...address].join('-');

    const levelCells = pair((axis) => Math.ceil(last[axis] / 2 ** level));
    this.origin = pair((axis) => TILE_CELLS * address[axis]);
    this.cells = pair((axis) => Math.min(TILE_CELLS, levelCells[axis] - this.origin[axis]));
    this.pointCount = (this.cells[0] + 1) * (this.cells[1] + 1);
  }

  /** Quadrants are numbered from 0, in row order. */
  child(quadrant) {
    const [x, y] = this.address;
    const address = [2 * x + (quadrant & 1), 2 * y + (quadrant >> 1)];
    return new Tile(this.last, this.level - 1, address, this);
  }

  has(x, y) {
    return x >= 0 && y >= 0 && x <= this.cells[0] && y <= this.cells[1];
  }

  /** Where a point is in the tile's arrays. */
  index(x, y) {
    return y * (this.cells[0] + 1) + x;
  }

  /** Calls `visit(x, y, index)` in row order. */
  eachPoint(visit) {
    for (let y = 0; y <= this.cells[1]; y++) {
      for (let x = 0; x <= this.cells[0]; x++) visit(x, y, this.index(x, y));
    }
  }

  /** The sample that a point lies on, along one axis. */
  sample(coordinate, axis) {
    return Math.min((this.origin[axis] + coordinate) << this.level, this.last[axis]);
  }

  anchor(coordinate, axis) {
    return coordinate === this.cells[axis] ? coordinate : coordinate & ~1;
  }

  isInherited(x, y) {
    return this.anchor(x, 0) === x && this.anchor(y, 1) === y;
  }

  /** The parent's point at this tile's origin, along one axis. */
  originInParent(axis) {
    return (TILE_CELLS / 2) * (this.address[axis] % 2);
  }

  /** The index of `in_parent(p)` in the parent's arrays. */
  inParent(x, y) {
    const along = (coordinate, axis) =>
      this.originInParent(axis) + ((this.anchor(coordinate, axis) + 1) >> 1);
    return this.parent.index(along(x, 0), along(y, 1));
  }
}
