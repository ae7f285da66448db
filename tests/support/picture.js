// Judging screenshots.

import { PNG } from 'pngjs';

export class Picture {
  constructor(png) {
    const { width, height, data } = PNG.sync.read(png);
    Object.assign(this, { width, height, data });
  }

  at(x, y) {
    const start = 4 * (y * this.width + x);
    return this.data.subarray(start, start + 3);
  }

  /** The mean of `score(x, y)` over a window given as shares of the picture: left, top, right, bottom. */
  mean(score, [left, top, right, bottom] = [0, 0, 1, 1]) {
    let [sum, count] = [0, 0];
    for (let y = Math.round(top * this.height); y < Math.round(bottom * this.height); y++) {
      for (let x = Math.round(left * this.width); x < Math.round(right * this.width); x++, count++)
        sum += score(x, y);
    }
    return sum / count;
  }

  /** The share of pixels that are sky. It is far bluer than any nearby ground, even in shadow. */
  sky(window) {
    return this.mean(
      (x, y) => this.at(x, y)[2] > 140 && this.at(x, y)[2] > this.at(x, y)[0] + 22,
      window,
    );
  }

  /** The mean difference between neighbouring pixels. */
  sharpness(window) {
    return this.mean((x, y) => gap(this.at(x, y), this.at(Math.max(x - 1, 0), y)), window);
  }

  /** The share of pixels that differ visibly from another picture's. */
  difference(other, window) {
    return this.mean((x, y) => gap(this.at(x, y), other.at(x, y)) > 16, window);
  }
}

const gap = (a, b) => Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]), Math.abs(a[2] - b[2]));
