// Plays the stream again over a slow line, in either order, and plots the error against the bytes.

import { INNER } from '../viewer.js';
import { find, make, onClose, reporting, showSheet, viewer } from './dom.js';
import { plot } from './plot.js';
import { currentSource, terrains } from './terrains.js';

/** @import { TerrainFiles } from '../viewer/types.js' */
/** @import { WholeTerrainWorker } from '../viewer/whole-terrain.js' */

const sheet = find('#replay');
/** @type {HTMLFormElement} */
const form = find('form', sheet);
const canvas = make('canvas', {});
/** @type {Map<string, [number, number][]>} By order. */
const curves = new Map();
/** @type {[number, number][] | undefined} The one that is being played. */
let curve;
/** @type {WholeTerrainWorker | undefined} One of its own, so that the terrain's source stays as it was. */
let wholeTerrain;

/** @type {(source: TerrainFiles, kilobits: number) => TerrainFiles} Files share one line, each in its turn. */
function throttled(source, kilobits) {
  let freeAt = 0;
  const get = async (/** @type {string} */ path) => {
    const file = await source.get(path);
    freeAt = Math.max(freeAt, performance.now()) + (8 * file.length) / kilobits;
    await new Promise((resolve) => setTimeout(resolve, freeAt - performance.now()));
    return file;
  };
  return { ...source, get };
}

async function play() {
  const [chosen, { camera }] = [new FormData(form), viewer];
  const order = String(chosen.get('order'));
  curve = undefined;
  wholeTerrain ??= await currentSource().copy();
  viewer[INNER].open(
    throttled(await wholeTerrain.pack(order === 'error'), Number(chosen.get('speed'))),
    camera,
  );
  curves.set(`By ${order}`, (curve = []));
  find('.plots', sheet).replaceChildren(canvas);
}

function end() {
  wholeTerrain?.close();
  [wholeTerrain, curve] = [undefined, undefined];
  curves.clear();
  canvas.remove();
}

viewer.addEventListener('frame', () => {
  const { bytesFetched, pixelError, pointsReceived } = viewer.stats;
  if (!curve || !pointsReceived || pixelError === null || curve.at(-1)?.[0] === bytesFetched)
    return;
  curve.push([bytesFetched, pixelError]);
  plot(
    canvas,
    'Error reached in pixels, by bytes',
    [...curves].map(([name, points]) => ({ name, points })),
  );
});
form.addEventListener('submit', (event) => {
  event.preventDefault();
  reporting('Packing for the replay', play);
});
terrains.addEventListener('change', end);
onClose(sheet, () => {
  if (wholeTerrain) viewer[INNER].open(currentSource().source, viewer.camera);
  end();
});

export const show = () => showSheet(sheet);
