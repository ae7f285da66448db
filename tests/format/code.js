// "The code": range ANS and its models.

const TOTAL = 65536;
const ESCAPE = 63;

export const clamp = (n, low, high) => Math.min(Math.max(n, low), high);
export const div = (a, b) => Math.floor(a / b);
export const freshOdds = (count) => Array.from({ length: count }, () => ({ no: 0, yes: 0 }));

/** Where each token's interval starts. The order of operations is part of the format. */
function makeTable(shape, rung, lean) {
  const v = [2, 4, 8, 24][shape];
  const width = ((1 << div(rung, 3)) * [1, 1.26, 1.587][rung % 3]) / 32;
  const below = (t) => {
    const x = (t - 31 - 0.5 + lean / 7) / width;
    const s = x / Math.sqrt(v + x * x);
    let sum = 0;
    let term = 1;
    for (let j = 1; j <= v / 2; j++) {
      sum += term;
      term *= ((1 - s * s) * (2 * j - 1)) / (2 * j);
    }
    return 0.5 + 0.5 * s * sum;
  };
  // Far out in a thin tail, rounding can leave `below(t)` a hair under `below(0)`.
  const start = (t) => Math.floor(Math.max(below(t) - below(0), 0) * 65408) + 2 * t;
  return [...Array.from({ length: 64 }, (_, t) => start(t)), TOTAL];
}

const tables = [];
const table = (shape, rung, lean) =>
  (tables[16 * rung + 4 * shape + lean] ??= makeTable(shape, rung, lean));

export class Code {
  #bytes;
  #left;
  #state;

  constructor(bytes) {
    if (bytes.length === 0 || bytes.length % 4)
      throw new Error('damaged: the code is not whole words');
    this.#bytes = bytes;
    this.#left = bytes.length;
    this.#state = this.#word();
    if (this.#state === 0n) throw new Error('damaged: the last word is zero');
    this.#refill();
  }

  #word() {
    this.#left -= 4;
    return BigInt(this.#bytes.readUInt32LE(this.#left));
  }

  #refill() {
    if (this.#state < 0x1_0000_0000n && this.#left > 0)
      this.#state = (this.#state << 32n) + this.#word();
  }

  #peek() {
    return Number(this.#state & 0xffffn);
  }

  #take(q, start, size) {
    this.#state = (this.#state >> 16n) * BigInt(size) + BigInt(q - start);
    this.#refill();
  }

  bits(n) {
    if (n === 0) return 0;
    if (n > 16) return this.bits(16) + TOTAL * this.bits(n - 16);
    const q = this.#peek();
    const size = TOTAL >> n;
    const value = div(q, size);
    this.#take(q, value * size, size);
    return value;
  }

  flag(odds) {
    const split = clamp(div(TOTAL * (2 * odds.no + 1), 2 * (odds.no + odds.yes) + 2), 1, TOTAL - 1);
    const q = this.#peek();
    const isYes = q >= split;
    this.#take(q, isYes ? split : 0, isYes ? TOTAL - split : split);
    odds[isYes ? 'yes' : 'no']++;
    return isYes;
  }

  signed(shape, rung, lean) {
    const shift = div(Math.max(rung - 19, 0), 3);
    const starts = table(shape, rung - 3 * shift, shift === 0 ? lean : 0);
    const q = this.#peek();
    let token = 0;
    for (let jump = 32; jump > 0; jump >>= 1) if (starts[token + jump] <= q) token += jump;
    this.#take(q, starts[token], starts[token + 1] - starts[token]);
    if (token < ESCAPE) return (token - 31) * (1 << shift) - div(1 << shift, 2) + this.bits(shift);
    const n = this.bits(this.bits(5) + 1);
    return n % 2 === 0 ? n / 2 : -(n + 1) / 2;
  }

  small(rung) {
    return this.signed(1, rung, 0);
  }

  finish() {
    if (this.#state !== 1n || this.#left > 0)
      throw new Error('damaged: the code does not end with its symbols');
  }
}
