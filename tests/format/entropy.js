// "Entropy coding" in docs/format.md: range ANS and its models.

/** The intervals of a model's symbols add up to this. */
const TOTAL = 65536;
const TOKENS = 64;
const ZERO_TOKEN = 31;
const ESCAPE = 63;
export const MAX_SCALE = 93;

export const clamp = (n, low, high) => Math.min(Math.max(n, low), high);
export const div = (a, b) => Math.floor(a / b);

export const freshFlagModel = () => ({ no: 0, yes: 0 });
export const freshFlagModels = (count) => Array.from({ length: count }, freshFlagModel);

/** The probability of Student's t below `x`. The order of operations is part of the format. */
function studentT(freedom, x) {
  const sine = x / Math.sqrt(freedom + x * x);
  let sum = 0;
  let term = 1;
  for (let j = 1; j <= freedom / 2; j++) {
    sum += term;
    term *= ((1 - sine * sine) * (2 * j - 1)) / (2 * j);
  }
  return 0.5 + 0.5 * sine * sum;
}

/** Where each token's interval starts, and then where the last one ends. */
function makeTable(shape, scale, bias) {
  const freedom = [2, 4, 8, 24][shape];
  const width = ((1 << div(scale, 3)) * [1, 1.26, 1.587][scale % 3]) / 32;
  const below = (token) => studentT(freedom, (token - ZERO_TOKEN - 0.5 + bias / 7) / width);

  const starts = [];
  for (let token = 0; token < TOKENS; token++) {
    // Far out in a thin tail, rounding can leave `below(token)` a hair under `below(0)`.
    const probability = Math.max(below(token) - below(0), 0);
    starts.push(Math.floor(probability * 65408) + 2 * token);
  }
  starts.push(TOTAL);
  return starts;
}

const tables = [];

/** Makes each table when it is first needed. */
function table(shape, scale, bias) {
  const index = 16 * scale + 4 * shape + bias;
  tables[index] ??= makeTable(shape, scale, bias);
  return tables[index];
}

/** The token whose interval holds `quantile`, by binary search. */
function findToken(starts, quantile) {
  let token = 0;
  for (let jump = TOKENS / 2; jump > 0; jump >>= 1) {
    if (starts[token + jump] <= quantile) token += jump;
  }
  return token;
}

/** Reads the symbols of one payload. */
export class PayloadReader {
  #payload;
  #bytesLeft;
  /** A BigInt, since it has 64 bits. */
  #state;

  constructor(payload) {
    if (payload.length === 0 || payload.length % 4 !== 0) {
      throw new Error('damaged: the payload is not whole words');
    }
    this.#payload = payload;
    this.#bytesLeft = payload.length;
    this.#state = this.#takeWord();
    if (this.#state === 0n) throw new Error('damaged: the last word is zero');
    this.#refill();
  }

  #takeWord() {
    this.#bytesLeft -= 4;
    return BigInt(this.#payload.readUInt32LE(this.#bytesLeft));
  }

  #refill() {
    if (this.#state < 0x1_0000_0000n && this.#bytesLeft > 0) {
      this.#state = (this.#state << 32n) + this.#takeWord();
    }
  }

  #quantile() {
    return Number(this.#state & 0xffffn);
  }

  /** Moves past the symbol whose interval holds `quantile`. */
  #consume(quantile, start, size) {
    this.#state = (this.#state >> 16n) * BigInt(size) + BigInt(quantile - start);
    this.#refill();
  }

  bits(count) {
    if (count === 0) return 0;
    if (count > 16) return this.bits(16) + TOTAL * this.bits(count - 16);
    const quantile = this.#quantile();
    const size = TOTAL >> count;
    const value = div(quantile, size);
    this.#consume(quantile, value * size, size);
    return value;
  }

  flag(model) {
    const { no, yes } = model;
    const split = clamp(div(TOTAL * (2 * no + 1), 2 * (no + yes) + 2), 1, TOTAL - 1);
    const quantile = this.#quantile();
    if (quantile < split) {
      this.#consume(quantile, 0, split);
      model.no++;
      return false;
    }
    this.#consume(quantile, split, TOTAL - split);
    model.yes++;
    return true;
  }

  signed(shape, scale, bias) {
    const shift = div(Math.max(scale - 19, 0), 3);
    const starts = table(shape, scale - 3 * shift, shift === 0 ? bias : 0);
    const quantile = this.#quantile();
    const token = findToken(starts, quantile);
    this.#consume(quantile, starts[token], starts[token + 1] - starts[token]);

    if (token < ESCAPE) {
      const span = 1 << shift;
      return (token - ZERO_TOKEN) * span - div(span, 2) + this.bits(shift);
    }
    const n = this.bits(this.bits(5) + 1);
    return n % 2 === 0 ? n / 2 : -(n + 1) / 2;
  }

  number(scale) {
    return this.signed(1, scale, 0);
  }

  /** Throws unless the symbols read are exactly those that the payload holds. */
  finish() {
    if (this.#state !== 1n || this.#bytesLeft > 0) {
      throw new Error('damaged: the payload does not end with its symbols');
    }
  }
}
