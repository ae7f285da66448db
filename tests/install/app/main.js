// An app as a user of the package would write it.

import { mesh } from 'terrabit';

// The test reads what the viewers have reported from here.
/** @type {string[]} */
const events = [];
for (const id of ['first', 'second']) {
  const viewer = Object.assign(document.createElement('terrabit-viewer'), {
    id,
    src: `${id}/`,
    pixelError: 3,
  });
  viewer.camera = { eye: [900, 600, 3900], target: [1150, 1200, 2100] };
  viewer.addEventListener('progress', ({ loaded, total }) =>
    events.push(`${id} ${loaded / total}`),
  );
  viewer.addEventListener('load', () => events.push(`${id} load`));
  viewer.addEventListener('error', ({ message }) => events.push(`${id} ${message}`));
  document.body.append(viewer);
}

/** The heights of the vertices in a mesh of flat ground with one spike. */
async function meshSpike() {
  const grid = Float32Array.of(0, 0, 0, 0, 9, 0, 0, 0, 0);
  const { heights } = await mesh(grid, { maxError: 1 });
  return heights;
}

Object.assign(window, { events, meshSpike });
