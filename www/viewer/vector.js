// Arithmetic on vectors of three numbers. No function changes its arguments.

/** @import { Vector } from './types.js' */

/** @type {Vector} */
export const ZERO = [0, 0, 0];

/** A coordinate this large, in metres, is taken for nonsense. */
const MAX_COORDINATE = 1e11;

/** @type {(a: Vector, b: Vector, scale: number) => Vector} `a + b * scale` */
export function addScaled(a, b, scale) {
  return [a[0] + b[0] * scale, a[1] + b[1] * scale, a[2] + b[2] * scale];
}

/** @type {(a: Vector, b: Vector) => Vector} */
export const add = (a, b) => addScaled(a, b, 1);

/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => addScaled(a, b, -1);

/** @type {(a: Vector, b: Vector, share: number) => Vector} It gives `a` at 0 and `b` at 1. */
export const lerp = (a, b, share) => addScaled(a, subtract(b, a), share);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...subtract(a, b));

/** @type {(value: number, min: number, max: number) => number} */
export const clamp = (value, min, max) => Math.min(Math.max(value, min), max);

/**
 * @param {string} text Written as x,y,z.
 * @returns {Vector | undefined} Undefined if it is anything else.
 */
export function parseVector(text) {
  const numbers = text.split(',').map((part) => (part.trim() ? Number(part) : NaN));
  const isValid = numbers.length === 3 && numbers.every((each) => Math.abs(each) < MAX_COORDINATE);
  return isValid ? /** @type {Vector} */ (numbers) : undefined;
}
