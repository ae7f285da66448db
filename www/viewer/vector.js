/** @import { Vector } from './types.js' */

/** @type {(a: Vector, b: Vector, times?: number) => Vector} `a + b * times` */
export const add = (a, b, times = 1) => [
  a[0] + b[0] * times,
  a[1] + b[1] * times,
  a[2] + b[2] * times,
];

/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => add(a, b, -1);

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...subtract(a, b));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * @param {string | null} text Written as x,y,z.
 * @returns {Vector | null}
 */
export function parseVector(text) {
  const numbers = (text ?? '').split(',').map((part) => (part.trim() ? Number(part) : NaN));
  const isPoint = numbers.length === 3 && numbers.every((number) => Math.abs(number) < 1e11);
  return isPoint ? /** @type {Vector} */ (numbers) : null;
}
