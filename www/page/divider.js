// The line between two algorithms, with their figures beside it.

import { ALGORITHMS } from '../viewer/core.js';
import { optionsOf } from '../viewer/options.js';
import { clamp } from '../viewer/vector.js';
import { set } from './address.js';
import { find, viewer, whole } from './dom.js';
import { bound, milliseconds } from './figures.js';

/** @type {(figures: import('../viewer/types.js').Figures) => string} */
const caption = ({ algorithm, triangles, selectMs, pixelError }) =>
  `${ALGORITHMS.get(algorithm)?.title}\n${whole(triangles)} triangles\n${milliseconds(selectMs)} · ${bound(pixelError)}`;

export function startDivider() {
  const [divider, handle] = [find('#divider'), find('#handle')];
  const moveTo = (/** @type {number} */ share) =>
    set('divider', clamp(share, 0.02, 0.98).toFixed(3));
  handle.addEventListener('pointerdown', (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener(
    'pointermove',
    (event) => handle.hasPointerCapture(event.pointerId) && moveTo(event.clientX / innerWidth),
  );
  handle.addEventListener('keydown', ({ key }) => {
    if (key === 'ArrowLeft' || key === 'ArrowRight')
      moveTo(optionsOf(viewer).divider + (key === 'ArrowLeft' ? -0.05 : 0.05));
  });
  viewer.addEventListener('frame', () => {
    const { stats } = viewer;
    divider.hidden = !stats.compare;
    if (!stats.compare) return;
    const percent = 100 * optionsOf(viewer).divider;
    divider.style.left = `${percent}%`;
    handle.setAttribute('aria-valuenow', percent.toFixed(0));
    [find('#left').textContent, find('#right').textContent] = [stats, stats.compare].map(caption);
  });
}
