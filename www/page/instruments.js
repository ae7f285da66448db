// The compass, the scale bar, the reset button, and the position under the pointer.

import { CENTRE, TAN_HALF_FOV, anglesOf } from '../viewer/orbit.js';
import { distance } from '../viewer/vector.js';
import { INNER } from '../viewer.js';
import { find, viewer } from './dom.js';
import { formatWhole } from './format.js';

/** @import { Orbit } from '../viewer/orbit.js' */
/** @import { Manifest, Pose, Vector } from '../viewer/types.js' */

const MAX_SCALE_PIXELS = 110;
/** No projection's unit is this many metres long, and a degree of latitude is far longer. */
const MAX_METRES_PER_UNIT = 2000;

/** @type {(degrees: number, positive: string, negative: string) => string} */
function degreesText(degrees, positive, negative) {
  return `${Math.abs(degrees).toFixed(5)}° ${degrees < 0 ? negative : positive}`;
}

/**
 * Where a point is on the map, in the source's own coordinates if it had any.
 * @type {(point: Vector, manifest: Manifest) => string}
 */
function placeText([x, y], { georeference, spacing }) {
  if (!georeference) return `${formatWhole(x)} m east, ${formatWhole(y)} m north`;

  const { origin, cell } = georeference;
  const east = origin[0] + (x / spacing[0]) * cell[0];
  const north = origin[1] + (y / spacing[1]) * cell[1];
  const isProjected = spacing[1] / cell[1] < MAX_METRES_PER_UNIT;
  if (isProjected) return `${east.toFixed(1)} E, ${north.toFixed(1)} N`;
  return `${degreesText(north, 'N', 'S')}, ${degreesText(east, 'E', 'W')}`;
}

/** @type {(event: PointerEvent) => string | undefined} It gives undefined over the sky. */
function positionText({ clientX, clientY }) {
  const point = viewer.pick(clientX, clientY);
  if (!point || !viewer.manifest) return undefined;
  return `${placeText(point, viewer.manifest)} · ${point[2].toFixed(1)} m high`;
}

/**
 * The longest length within a limit that is 1, 2 or 5 times a power of ten.
 * @type {(limit: number) => number}
 */
function roundLengthWithin(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  const lengths = [power, 2 * power, 5 * power];
  return Math.max(...lengths.filter((length) => length <= limit));
}

/** @param {Pose} camera The bar is true for the ground at the centre of its view. */
function showScale(camera) {
  const centre = viewer[INNER].terrain?.orbit.groundUnder(CENTRE) ?? camera.target;
  const metresPerPixel = (2 * TAN_HALF_FOV * distance(camera.eye, centre)) / viewer.clientHeight;
  const maxPixels = Math.min(MAX_SCALE_PIXELS, viewer.clientWidth / 4);
  const metres = roundLengthWithin(maxPixels * metresPerPixel);
  find('#scale span').textContent =
    metres < 1000 ? `${Number(metres.toPrecision(1))} m` : `${metres / 1000} km`;
  find('#scale i').style.width = `${metres / metresPerPixel}px`;
}

function showCompassAndScale() {
  const { camera } = viewer;
  if (!camera) return;
  // Reading the viewer's size after a change of style would force a layout, so the scale is first.
  showScale(camera);
  find('#compass svg').style.rotate = `${-anglesOf(camera).heading}rad`;
}

/** @param {Orbit} orbit */
function faceNorth(orbit) {
  orbit.targetGround();
  orbit.turn(-anglesOf(orbit.pose).heading, 0);
}

export function startInstruments() {
  // Over the sky, the position's place shows the hint that index.html put there.
  const position = find('#position');
  const hint = position.textContent;
  viewer.addEventListener('frame', showCompassAndScale);
  viewer.addEventListener('pointermove', (event) => {
    if (!event.buttons) position.textContent = positionText(event) ?? hint;
  });
  find('#reset').addEventListener('click', () => viewer.resetCamera());
  find('#compass').addEventListener('click', () => viewer[INNER].move(faceNorth));
}
