// The table of the panel's live figures, and a plot of the last frames.

import { optionsOf } from '../viewer/options.js';
import { find, make, viewer } from './dom.js';
import { ErrorMeter } from './error-meter.js';
import { PLOTTED_FRAMES, recentFrames, sidesOf } from './figures.js';
import { formatBound, formatBytes, formatMs, formatWhole } from './format.js';
import { rollingPlot } from './plot.js';

/** @import { Stats } from '../viewer/types.js' */

/** @type {HTMLDetailsElement} */
const section = find('#figures');
const meter = new ErrorMeter({ isWanted: () => section.open, measured: showTable });

/**
 * A row of the table. It has two columns for values, and a single value spans both.
 * @type {(name: string, ...values: string[]) => HTMLElement}
 */
function row(name, ...values) {
  const cells = values.map((value) => make('td', { colSpan: 2 / values.length }, value));
  return make('tr', {}, make('th', { scope: 'row' }, name), ...cells);
}

/** @type {(stats: Stats) => HTMLElement[]} */
function tableRows(stats) {
  const sides = sidesOf(stats);
  const options = optionsOf(viewer);
  const asked = options['max-triangles'] ? '–' : `${options['pixel-error']} px`;
  return [
    row('Error asked', ...sides.map(() => asked)),
    row('Error reached', ...sides.map((side) => formatBound(side.pixelError))),
    row('Error measured', ...sides.map((_, index) => meter.results[index] ?? '…')),
    row('Triangles', ...sides.map((side) => formatWhole(side.triangles))),
    row('Draw calls', ...sides.map((side) => formatWhole(side.drawCalls))),
    row('Selection', ...sides.map((side) => formatMs(side.selectMs))),
    row('CPU time', formatMs(stats.frameMs)),
    row('GPU time', formatMs(stats.gpuMs)),
    row('Uploaded', formatBytes(stats.bytesUploaded)),
    row('Fetched', formatBytes(stats.bytesFetched)),
    row('Points received', formatWhole(stats.pointsReceived)),
    row('Points fictitious', formatWhole(stats.pointsFictitious)),
    row('Drawn with', stats.backend === 'webgl2' ? 'WebGL2' : 'WebGPU'),
  ];
}

/** Brings the table and the plot under it up to date, if they can be seen. */
function showTable() {
  if (!section.open) return;
  find('#counts').replaceChildren(...tableRows(viewer.stats));
  rollingPlot(find('#rolling'), PLOTTED_FRAMES, [
    { name: 'triangles', values: recentFrames.map((frame) => frame.triangles) },
    { name: 'ms of CPU', values: recentFrames.map((frame) => frame.frameMs) },
  ]);
}

/** Call it when the section is opened or closed. */
export function onToggle() {
  showTable();
  meter.measure();
}

viewer.addEventListener('frame', () => {
  meter.noteFrame();
  showTable();
});
