// The element's attributes: how each is read, and its default. The page keeps the same names in its address.

import { ALGORITHMS } from './core.js';
import { parseVector } from './vector.js';

/** As in shaders/surface.wgsl. */
export const COLOURINGS = ['natural', 'levels', 'blocks', 'points', 'error', 'order', 'zones'];

/**
 * @template T
 * @typedef {{ read: (text: string) => T | undefined, usual: T }} Attribute `read` gives undefined for nonsense.
 */

/** @type {<T>(values: string[], usual: T) => Attribute<string | T>} */
const oneOf = (values, usual) => ({
  read: (text) => values.find((value) => value === text),
  usual,
});

/** @type {<T>(low: number, high: number, usual: T, isWhole?: boolean) => Attribute<number | T>} */
const number = (low, high, usual, isWhole) => ({
  read: (text) =>
    [Number(text)].find(
      (value) => text.trim() && value >= low && value <= high && !(isWhole && value % 1),
    ),
  usual,
});

/** @type {<T>(usual: T) => Attribute<string | T>} */
const algorithm = (usual) => ({
  read: (text) => (!ALGORITHMS.size || ALGORITHMS.has(text) ? text : undefined),
  usual,
});

/** @type {Attribute<boolean>} On when present, as HTML has it. */
const flag = { read: (text) => (['0', 'false'].includes(text) ? false : true), usual: false };
/** @type {Attribute<import('./types.js').Vector | undefined>} */
const point = { read: (text) => parseVector(text) ?? undefined, usual: undefined };

export const ATTRIBUTES = {
  algorithm: algorithm('hyper-block'),
  compare: algorithm(null),
  match: oneOf(['error', 'triangles'], 'error'),
  divider: number(0, 1, 0.5),
  'pixel-error': number(0, 1e6, 1),
  'max-triangles': number(2, 1e9, null, true),
  geomorph: flag,
  'draw-order': oneOf(['z-buffer', 'back-to-front', 'front-to-back', 'naive'], 'z-buffer'),
  'see-through': flag,
  'second-stream': flag,
  weighted: flag,
  'hyper-level': number(0, 12, null, true),
  colouring: oneOf(COLOURINGS, COLOURINGS[0]),
  wireframe: flag,
  contours: flag,
  exaggeration: number(0.01, 1000, 1),
  'sun-azimuth': number(0, 360, 284),
  'sun-elevation': number(1, 90, 19),
  eye: point,
  target: point,
  'frozen-eye': point,
  'frozen-target': point,
};

/** @typedef {{ [Name in keyof typeof ATTRIBUTES]: (typeof ATTRIBUTES)[Name]['usual'] }} Options */

/**
 * @param {Element} element
 * @returns {Options} With defaults for the attributes that are missing or make no sense.
 */
export function optionsOf(element) {
  const entries = Object.entries(ATTRIBUTES).map(([name, { read, usual }]) => {
    const text = element.getAttribute(name);
    return [name, (text === null ? undefined : read(text)) ?? usual];
  });
  return /** @type {Options} */ (Object.fromEntries(entries));
}
