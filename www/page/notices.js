// The loading bar, and the notices that say why a frame is not quite what one would expect.

import { ALGORITHMS } from '../viewer/core.js';
import { INNER } from '../viewer.js';
import { find, notify, viewer } from './dom.js';
import { sidesOf } from './figures.js';
import { formatWhole } from './format.js';

/** @import { Figures } from '../viewer/types.js' */

/** @type {(sides: Figures[]) => string} */
function pointSetNotice(sides) {
  const points = viewer.manifest?.points;
  const drawsGrid = sides.some((side) => !ALGORITHMS.get(side.algorithm)?.needsNetwork);
  // It is only of interest to someone who can see the algorithms.
  if (!points || !drawsGrid || !find('#methods').hasAttribute('open')) return '';
  return (
    `These ${formatWhole(points)} points are drawn as a grid sampled from their triangulation. ` +
    'QuadTIN draws the points themselves.'
  );
}

/** @type {(sides: Figures[]) => string} */
function thinningNotice(sides) {
  const isLimited = sides.some((side) => side.isLimitedByThinning);
  const isBuilding = viewer[INNER].terrain?.networkBuilder.progress !== undefined;
  if (!isLimited || isBuilding) return '';
  return 'QuadTIN has too few points to meet the pixel error from here.';
}

/** @returns {string} */
function buildingNotice() {
  const builder = viewer[INNER].terrain?.networkBuilder;
  if (builder?.progress === undefined) return '';
  const percent = Math.round(100 * builder.progress);
  return builder.isRefining
    ? `Refining QuadTIN for this view, ${percent}%.`
    : `Building QuadTIN, ${percent}%. Hyper-blocks stand in.`;
}

function showNotices() {
  const { stats } = viewer;
  notify('points', pointSetNotice(sidesOf(stats)));
  notify('thinning', thinningNotice(sidesOf(stats)));
  notify('building', buildingNotice());
  find('#progress').setAttribute('value', String(stats.progress));
}

export function startNotices() {
  viewer.addEventListener('progress', showNotices);
  viewer.addEventListener('frame', showNotices);
}
