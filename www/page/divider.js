// The line between two algorithms that are being compared, with their figures on either side.

import { ALGORITHMS } from '../viewer/core.js';
import { optionsOf } from '../viewer/options.js';
import { clamp } from '../viewer/vector.js';
import { changeSetting } from './address.js';
import { find, viewer } from './dom.js';
import { formatBound, formatMs, formatWhole } from './format.js';

/** @import { Figures } from '../viewer/types.js' */

/** The handle stays this far from the window's edges, as a share of its width. */
const MARGIN = 0.02;
/** How far an arrow key moves it, as a share of the width. */
const KEY_STEP = 0.05;

const divider = find('#divider');
const handle = find('#handle');

/** @type {(figures: Figures) => string} */
function caption({ algorithm, triangles, selectMs, pixelError }) {
  return [
    ALGORITHMS.get(algorithm)?.title,
    `${formatWhole(triangles)} triangles`,
    `${formatMs(selectMs)} · ${formatBound(pixelError)}`,
  ].join('\n');
}

/** @param {number} share Of the window's width. */
function moveTo(share) {
  changeSetting('divider', clamp(share, MARGIN, 1 - MARGIN).toFixed(3));
}

function showDivider() {
  const { stats } = viewer;
  divider.hidden = !stats.compare;
  if (!stats.compare) return;

  const percent = 100 * optionsOf(viewer).divider;
  divider.style.left = `${percent}%`;
  handle.setAttribute('aria-valuenow', percent.toFixed(0));
  find('#left').textContent = caption(stats);
  find('#right').textContent = caption(stats.compare);
}

export function startDivider() {
  handle.addEventListener('pointerdown', (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener('pointermove', (event) => {
    if (handle.hasPointerCapture(event.pointerId)) moveTo(event.clientX / innerWidth);
  });
  handle.addEventListener('keydown', (event) => {
    if (event.key === 'ArrowLeft') moveTo(optionsOf(viewer).divider - KEY_STEP);
    if (event.key === 'ArrowRight') moveTo(optionsOf(viewer).divider + KEY_STEP);
  });
  viewer.addEventListener('frame', showDivider);
  showDivider();
}
