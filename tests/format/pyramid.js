// "The pyramid": where a tile and its points lie. Pairs are [x, y].

export const pair = (along) => [along(0), along(1)];

export const metres = (units, { step, offset }) => Math.fround(units * step + offset);

export class Tile {
  static root({ width, height }) {
    const last = [width - 1, height - 1];
    let level = 0;
    while (Math.ceil(Math.max(...last) / 2 ** level) > 64) level++;
    return new Tile(last, level, [0, 0]);
  }

  constructor(last, level, address, parent) {
    Object.assign(this, { last, level, address, parent });
    this.name = [level, ...address].join('-');
    this.origin = pair((axis) => 128 * address[axis]);
    this.cells = pair((axis) =>
      Math.min(128, Math.ceil(last[axis] / 2 ** level) - this.origin[axis]),
    );
    this.pointCount = (this.cells[0] + 1) * (this.cells[1] + 1);
  }

  child(i) {
    return new Tile(
      this.last,
      this.level - 1,
      [2 * this.address[0] + (i & 1), 2 * this.address[1] + (i >> 1)],
      this,
    );
  }

  has(x, y) {
    return x >= 0 && y >= 0 && x <= this.cells[0] && y <= this.cells[1];
  }

  index(x, y) {
    return y * (this.cells[0] + 1) + x;
  }

  /** Calls `visit(x, y, index)` in row order. */
  eachPoint(visit) {
    for (let y = 0, i = 0; y <= this.cells[1]; y++)
      for (let x = 0; x <= this.cells[0]; x++) visit(x, y, i++);
  }

  sample(p, axis) {
    return Math.min((this.origin[axis] + p) << this.level, this.last[axis]);
  }

  anchor(p, axis) {
    return p === this.cells[axis] ? p : p & ~1;
  }

  isInherited(x, y) {
    return this.anchor(x, 0) === x && this.anchor(y, 1) === y;
  }

  /** The index of `above(p)` in the parent. */
  above(x, y) {
    const along = (p, axis) => 64 * (this.address[axis] % 2) + ((this.anchor(p, axis) + 1) >> 1);
    return this.parent.index(along(x, 0), along(y, 1));
  }
}
