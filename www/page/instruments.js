// The compass, the scale, and the position under the pointer.

import { REACH, anglesOf } from '../viewer/orbit.js';
import { distance } from '../viewer/vector.js';
import { INNER } from '../viewer.js';
import { find, viewer, whole } from './dom.js';

/** @import { Manifest, Vector } from '../viewer/types.js' */

const LONGEST_SCALE_PIXELS = 110;

/** @type {(point: Vector, manifest: Manifest) => string} In the source's own coordinates, if it had any. */
function positionText([x, y, z], { georeference, spacing }) {
  const height = `${z.toFixed(1)} m high`;
  if (!georeference) return `${whole(x)} m east, ${whole(y)} m north · ${height}`;
  const [east, north] = [x, y].map(
    (metres, axis) =>
      georeference.origin[axis] + (metres / spacing[axis]) * georeference.cell[axis],
  );
  // No unit of length is a kilometre long, and a degree is far longer.
  if (spacing[1] / georeference.cell[1] < 2000)
    return `${east.toFixed(1)} E, ${north.toFixed(1)} N · ${height}`;
  return `${Math.abs(north).toFixed(5)}° ${north < 0 ? 'S' : 'N'}, ${Math.abs(east).toFixed(5)}° ${east < 0 ? 'W' : 'E'} · ${height}`;
}

function showCompassAndScale() {
  const { camera, clientWidth, clientHeight } = viewer;
  if (!camera) return;
  find('#compass svg').style.rotate = `${-anglesOf(camera)[0]}rad`;
  const centre = viewer[INNER].terrain?.orbit.hit([0, 0]) ?? camera.target;
  const metresPerPixel = (2 * REACH * distance(camera.eye, centre)) / clientHeight;
  const most = Math.min(LONGEST_SCALE_PIXELS, clientWidth / 4) * metresPerPixel;
  const metres = Math.max(
    ...[1, 2, 5]
      .map((step) => step * 10 ** Math.floor(Math.log10(most)))
      .filter((length) => length <= most),
  );
  find('#scale span').textContent =
    metres < 1000 ? `${Number(metres.toPrecision(1))} m` : `${metres / 1000} km`;
  find('#scale i').style.width = `${metres / metresPerPixel}px`;
}

export function startInstruments() {
  const hint = find('#position').textContent;
  viewer.addEventListener('frame', showCompassAndScale);
  viewer.addEventListener('pointermove', ({ clientX, clientY, buttons }) => {
    if (buttons) return;
    const point = viewer.pick(clientX, clientY);
    find('#position').textContent =
      point && viewer.manifest ? positionText(point, viewer.manifest) : hint;
  });
  find('#reset').addEventListener('click', () => viewer.resetCamera());
  find('#compass').addEventListener('click', () =>
    viewer[INNER].move((orbit) => {
      orbit.anchor();
      orbit.turn(-anglesOf(orbit.pose)[0], 0);
    }),
  );
}
