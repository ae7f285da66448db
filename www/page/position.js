// Says where the ground under the pointer is. The code for coordinate systems is fetched when the
// pointer first meets a terrain that has one.

import init, { Coordinates } from '../pkg/coordinates.js';
import { find, viewer } from './dom.js';
import { formatWhole } from './format.js';

/** @import { Manifest, Vector } from '../viewer/types.js' */

const label = find('#position');
/** Over the sky, the label shows the hint that index.html put there. */
const hint = label.textContent;

/** @type {Promise<unknown> | undefined} */
let loading;
/** @type {{ manifest: Manifest, coordinates?: Coordinates } | undefined} The last terrain's. */
let current;
/** @type {Vector | null} */
let point = null;

/** @type {(degrees: number, positive: string, negative: string) => string} */
function degreesText(degrees, positive, negative) {
  return `${Math.abs(degrees).toFixed(5)}° ${degrees < 0 ? negative : positive}`;
}

/**
 * A point in the source's own coordinates and in degrees, as far as those are known.
 * @type {(point: Vector) => string[]}
 */
function placeTexts([x, y]) {
  const onMap = current?.coordinates?.onMap(x, y);
  const lonLat = current?.coordinates?.lonLat(x, y);
  const texts = [];
  if (onMap) texts.push(`${onMap[0].toFixed(1)} E, ${onMap[1].toFixed(1)} N`);
  if (lonLat)
    texts.push(`${degreesText(lonLat[1], 'N', 'S')}, ${degreesText(lonLat[0], 'E', 'W')}`);
  return texts.length > 0 ? texts : [`${formatWhole(x)} m east, ${formatWhole(y)} m north`];
}

function showText() {
  const texts = point ? [...placeTexts(point), `${point[2].toFixed(1)} m high`] : [hint];
  label.textContent = texts.join(' · ');
}

/** @param {Manifest} manifest Until this is done, or if it fails, places are in plain metres. */
async function takeSystemOf(manifest) {
  current?.coordinates?.free();
  current = { manifest };
  if (!manifest.georeference) return;
  await (loading ??= init());
  if (current.manifest !== manifest) return;
  current.coordinates = new Coordinates(JSON.stringify(manifest));
  showText();
}

/** @param {PointerEvent} event */
export function showPosition({ clientX, clientY }) {
  const { manifest } = viewer;
  point = viewer.pick(clientX, clientY);
  if (point && manifest && manifest !== current?.manifest) takeSystemOf(manifest).catch(() => {});
  showText();
}
