// Plays the stream again over a slow line, in either order, and plots the error against the bytes.
// The terrain is packed again in a worker, and the viewer opens that as if it came from a server.

import { INNER } from '../viewer.js';
import { find, make, makeClosable, runTask, showSheet, viewer } from './dom.js';
import { logLogPlot } from './plot.js';
import { chosenTerrain, terrains } from './terrains.js';

/** @import { TerrainFiles } from '../viewer/types.js' */
/** @import { WholeTerrainWorker } from '../viewer/whole-terrain.js' */

/** @typedef {[bytes: number, pixelError: number][]} Curve */

const sheet = find('#replay');
/** @type {HTMLFormElement} */
const form = find('form', sheet);
const canvas = make('canvas', {});

/** @type {Map<string, Curve>} The last replay in each order, by its name in the plot. */
const curves = new Map();
/** @type {Curve | undefined} The curve of the replay that is being played. */
let growingCurve;
/**
 * The replay has its own copy of the terrain, since packing spoils the files that a worker gave
 * before, and the viewer goes back to those.
 * @type {WholeTerrainWorker | undefined}
 */
let worker;

/**
 * Delays files as if they came over one line, each in its turn.
 * @param {TerrainFiles} files
 * @param {number} kilobitsPerSecond That is also bits per millisecond.
 * @returns {TerrainFiles}
 */
function throttled(files, kilobitsPerSecond) {
  let lineFreeAt = 0;
  /** @param {string} path */
  async function get(path) {
    const file = await files.get(path);
    const transferMs = (8 * file.length) / kilobitsPerSecond;
    lineFreeAt = Math.max(lineFreeAt, performance.now()) + transferMs;
    await new Promise((resolve) => setTimeout(resolve, lineFreeAt - performance.now()));
    return file;
  }
  return { ...files, get };
}

async function play() {
  const choices = new FormData(form);
  const order = choices.get('order') === 'error' ? 'error' : 'level';
  const { camera } = viewer;
  growingCurve = undefined;

  worker ??= await chosenTerrain().copy();
  const files = await worker.pack(order);
  viewer[INNER].open(throttled(files, Number(choices.get('speed'))), camera);

  growingCurve = [];
  curves.set(`By ${order}`, growingCurve);
  find('.plots', sheet).replaceChildren(canvas);
}

/** Adds a point to the curve, if this frame has a bound and more bytes than the last point. */
function plotFrame() {
  const { bytesFetched, pixelError, pointsReceived } = viewer.stats;
  if (!growingCurve || pointsReceived === 0 || pixelError === null) return;
  const [lastBytes] = growingCurve.at(-1) ?? [];
  if (bytesFetched === lastBytes) return;

  growingCurve.push([bytesFetched, pixelError]);
  const series = [...curves].map(([name, points]) => ({ name, points }));
  logLogPlot(canvas, 'Error reached in pixels, by bytes', series);
}

function forgetReplays() {
  worker?.close();
  worker = undefined;
  growingCurve = undefined;
  curves.clear();
  canvas.remove();
}

export function show() {
  showSheet(sheet);
}

viewer.addEventListener('frame', plotFrame);
terrains.addEventListener('change', forgetReplays);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  // A second press while the terrain is being copied would start a second worker.
  const button = find('[name=run]', form);
  button.toggleAttribute('disabled', true);
  runTask('Packing for the replay', play).then(() => button.toggleAttribute('disabled', false));
});
makeClosable(sheet, () => {
  // The viewer goes back to the terrain's own files before the replay's are gone.
  if (worker) viewer[INNER].open(chosenTerrain().files, viewer.camera);
  forgetReplays();
});
