// The panel's live figures. The headline is always there. The code of the table under it is fetched
// when that is first opened.

import { find, runTask, viewer } from './dom.js';
import { formatBound, formatCompact } from './format.js';

/** @import { Figures, Stats } from '../viewer/types.js' */

export const PLOTTED_FRAMES = 120;

/** @type {Stats[]} The oldest comes first. */
export const recentFrames = [];

/**
 * The figures of each algorithm that drew, from left to right.
 * @type {(stats: Stats) => Figures[]}
 */
export function sidesOf(stats) {
  return stats.compare ? [stats, stats.compare] : [stats];
}

function onFrame() {
  const { stats } = viewer;
  recentFrames.push(stats);
  if (recentFrames.length > PLOTTED_FRAMES) recentFrames.shift();

  const triangles = formatCompact(stats.triangles, 3);
  find('#headline').textContent = `${triangles} triangles · ${formatBound(stats.pixelError)}`;
}

export function startFigures() {
  viewer.addEventListener('frame', onFrame);
  find('#figures').addEventListener('toggle', () => {
    runTask('Opening', async () => (await import('./figure-table.js')).onToggle());
  });
}
