// The part of the window that no card covers, in which the viewer frames a terrain.

import { findAll } from './dom.js';

/** @import { Insets } from '../viewer/types.js' */

/** The footer's height, and the width of the buttons on the right, in pixels. */
const FOOTER = 28;
const BUTTONS = 40;
/** A card that would leave less than this share of the window is ignored. */
const LEAST_SHARE = 0.3;

/** @type {(insets: Insets) => number} */
function areaWithin({ left, right, top, bottom }) {
  return Math.max(innerWidth - left - right, 0) * Math.max(innerHeight - top - bottom, 0);
}

/** @returns {Insets} Each card is cut off from the side that leaves the most. */
export function clearInsets() {
  // On an upright screen, the terrain passes under the buttons' lower end.
  let insets = { left: 0, right: innerWidth > innerHeight ? BUTTONS : 0, top: 0, bottom: FOOTER };
  for (const card of findAll('.card:not([hidden])')) {
    const box = card.getBoundingClientRect();
    const choices = [
      { ...insets, left: Math.max(insets.left, box.right) },
      { ...insets, right: Math.max(insets.right, innerWidth - box.left) },
      { ...insets, top: Math.max(insets.top, box.bottom) },
      { ...insets, bottom: Math.max(insets.bottom, innerHeight - box.top) },
    ];
    const [best] = choices.sort((a, b) => areaWithin(b) - areaWithin(a));
    if (areaWithin(best) > LEAST_SHARE * innerWidth * innerHeight) insets = best;
  }
  return insets;
}
