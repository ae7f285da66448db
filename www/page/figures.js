// The panel's live figures: a headline, a table, and a plot of the last frames.

import { optionsOf } from '../viewer/options.js';
import { find, make, viewer } from './dom.js';
import { ErrorMeter } from './error-meter.js';
import { formatBound, formatBytes, formatCompact, formatMs, formatWhole } from './format.js';

/** @import { Figures, Stats } from '../viewer/types.js' */

const PLOTTED_FRAMES = 120;

/** @type {HTMLDetailsElement} */
const section = find('#figures');
/** @type {Stats[]} The oldest comes first. */
const recentFrames = [];
const meter = new ErrorMeter({ isWanted: () => section.open, measured: showTable });

/**
 * The figures of each algorithm that drew, from left to right.
 * @type {(stats: Stats) => Figures[]}
 */
export function sidesOf(stats) {
  return stats.compare ? [stats, stats.compare] : [stats];
}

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
async function showTable() {
  if (!section.open) return;
  find('#counts').replaceChildren(...tableRows(viewer.stats));

  const { rollingPlot } = await import('./plot.js');
  rollingPlot(find('#rolling'), PLOTTED_FRAMES, [
    { name: 'triangles', values: recentFrames.map((frame) => frame.triangles) },
    { name: 'ms of CPU', values: recentFrames.map((frame) => frame.frameMs) },
  ]);
}

function onFrame() {
  const { stats } = viewer;
  recentFrames.push(stats);
  if (recentFrames.length > PLOTTED_FRAMES) recentFrames.shift();

  const triangles = formatCompact(stats.triangles, 3);
  find('#headline').textContent = `${triangles} triangles · ${formatBound(stats.pixelError)}`;
  meter.noteFrame();
  showTable();
}

export function startFigures() {
  viewer.addEventListener('frame', onFrame);
  section.addEventListener('toggle', async () => {
    await showTable();
    await meter.measure();
  });
}
