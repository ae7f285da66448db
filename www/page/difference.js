// Shows what a choice of algorithm or tolerance has changed. All algorithms keep the same bound, so
// their pictures look alike by design. The difference is in the triangles, which this shows for a
// moment, and in the figures, which it sets side by side.

import { ALGORITHMS } from '../viewer/core.js';
import { INNER } from '../viewer.js';
import { notify, viewer } from './dom.js';
import { formatCompact, formatMs } from './format.js';

/** @import { Figures } from '../viewer/types.js' */

const SHOWN_MS = 3000;

/** @type {Figures | undefined} Those from before a run of changes, such as a slider's drag. */
let before;
let changes = 0;

/** @type {(figures: Figures) => string} */
function describe({ algorithm, triangles, selectMs }) {
  const title = ALGORITHMS.get(algorithm)?.title;
  return `${title}, ${formatCompact(triangles, 3)} triangles, chosen in ${formatMs(selectMs)}`;
}

/** @param {Figures} figures The last frame's before the change. */
export async function showDifference(figures) {
  const change = ++changes;
  before ??= figures;
  viewer[INNER].showTriangles(true);

  // If the view cannot be drawn, the viewer says why.
  await viewer.settled().catch(() => {});
  if (change !== changes) return;
  notify('difference', `Now: ${describe(viewer.stats)}\nBefore: ${describe(before)}`);
  before = undefined;

  await new Promise((resolve) => setTimeout(resolve, SHOWN_MS));
  if (change !== changes) return;
  viewer[INNER].showTriangles(false);

  await new Promise((resolve) => setTimeout(resolve, SHOWN_MS));
  if (change === changes) notify('difference', '');
}
