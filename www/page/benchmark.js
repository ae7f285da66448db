// The papers' flight on the visitor's own GPU.

import { ALGORITHMS, loadCore } from '../viewer/core.js';
import { messageOf } from '../viewer/loader.js';
import { INNER } from '../viewer.js';
import { query, rememberCamera } from './address.js';
import { download, find, make, onClose, showSheet, viewer } from './dom.js';
import { plot } from './plot.js';

/** @typedef {{ algorithm: string, pixel_error: number, frames_per_second: number, triangles: number, select_ms: number, gpu_ms: number }} Row */

/** @type {[Exclude<keyof Row, 'algorithm'>, string][]} As the HyperBlock paper's Figures 14 to 16. */
const PLOTS = [
  ['frames_per_second', 'Frames a second, by pixel error'],
  ['triangles', 'Triangles, by pixel error'],
  ['select_ms', 'Selection in ms, by pixel error'],
];
/** What the flight sets, or must be without. */
const BORROWED = ['algorithm', 'pixel-error', 'compare', 'max-triangles', 'geomorph', 'frozen-eye'];

const sheet = find('#benchmark');
/** @type {HTMLFormElement} */
const form = find('form', sheet);
/** @type {HTMLButtonElement[]} */
const [run, save] = ['run', 'csv'].map((name) => find(`[name=${name}]`, form));
const canvases = PLOTS.map(() => make('canvas', {}));
/** @type {Row[]} */
let rows = [];
/** @type {AbortController | undefined} */
let running;

/** @type {(turn: number) => Promise<void>} Resolves when the next frame, which has this camera, has been issued. */
function frameAt(turn) {
  viewer[INNER].move((orbit) => orbit.place(viewer[INNER].terrain?.flight(turn) ?? {}));
  return new Promise((resolve, reject) => {
    viewer.addEventListener('frame', () => resolve(), { once: true });
    viewer.settled().catch(reject);
  });
}

/** @type {(algorithm: string, tolerance: number, frames: number, step: () => void) => Promise<Row>} `step` throws to stop. */
async function fly(algorithm, tolerance, frames, step) {
  viewer.setAttribute('algorithm', algorithm);
  viewer.setAttribute('pixel-error', String(tolerance));
  // A first lap fetches the tiles, so that the network is not what is timed.
  const stops = Math.min(frames, 8);
  for (let stop = 0; stop < stops; stop++)
    await frameAt(stop / stops)
      .then(() => viewer.settled())
      .then(step);
  const [sums, start] = [{ triangles: 0, select_ms: 0, gpu_ms: 0 }, performance.now()];
  for (let frame = 0; frame < frames; frame++) {
    await frameAt(frame / frames).then(step);
    const { triangles, selectMs, gpuMs } = viewer.stats;
    sums.triangles += triangles / frames;
    sums.select_ms += selectMs / frames;
    sums.gpu_ms += (gpuMs ?? NaN) / frames;
  }
  await viewer.settled();
  return {
    algorithm,
    pixel_error: tolerance,
    frames_per_second: (1000 * frames) / (performance.now() - start),
    ...sums,
  };
}

function showPlots() {
  find('.plots', sheet).replaceChildren(...canvases);
  const flown = [...new Set(rows.map((row) => row.algorithm))];
  PLOTS.forEach(([figure, title], index) => {
    const points = (/** @type {string} */ name) =>
      rows
        .filter((row) => row.algorithm === name)
        .map((row) => /** @type {[number, number]} */ ([row.pixel_error, row[figure]]));
    plot(
      canvases[index],
      title,
      flown.map((name) => ({ name: ALGORITHMS.get(name)?.title ?? name, points: points(name) })),
    );
  });
  save.disabled = rows.length === 0;
}

async function runAll() {
  const [chosen, { camera }, { signal }] = [
    new FormData(form),
    viewer,
    (running = new AbortController()),
  ];
  const [algorithms, tolerances, frames] = [
    chosen.getAll('algorithm').map(String),
    chosen.getAll('tolerance').map(Number),
    Number(chosen.get('frames')),
  ];
  const progress = Object.assign(find('progress', sheet), {
    value: 0,
    max: algorithms.length * tolerances.length * (frames + Math.min(frames, 8)) || 1,
  });
  const step = () => {
    signal.throwIfAborted();
    progress.value += 1;
  };
  [rows, run.textContent, find('#controls').inert] = [[], 'Cancel', true];
  BORROWED.forEach((name) => viewer.removeAttribute(name));
  try {
    for (const algorithm of algorithms) {
      for (const tolerance of tolerances) {
        rows.push(await fly(algorithm, tolerance, frames, step));
        showPlots();
      }
    }
  } catch (error) {
    if (!signal.aborted) find('.plots', sheet).append(make('p', {}, messageOf(error)));
  }
  for (const name of BORROWED)
    query.has(name)
      ? viewer.setAttribute(name, query.get(name) ?? '')
      : viewer.removeAttribute(name);
  viewer[INNER].move((orbit) => orbit.place(camera ?? {}));
  rememberCamera();
  [running, run.textContent, find('#controls').inert] = [undefined, 'Run', false];
}

function saveCsv() {
  const cell = (/** @type {string | number} */ value) =>
    typeof value === 'string' ? value : Number.isFinite(value) ? Number(value.toPrecision(6)) : '';
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(cell))];
  download('terrabit-benchmark.csv', new Blob([`${lines.join('\n')}\n`], { type: 'text/csv' }));
}

/** @type {(name: string, value: string, text: string, checked: boolean) => HTMLElement} */
const chip = (name, value, text, checked) =>
  make('label', {}, make('input', { type: 'checkbox', name, value, checked }), text);
await loadCore();
find('[name=algorithms]', form).append(
  ...[...ALGORITHMS.values()].map(({ name, title }) =>
    chip('algorithm', name, title, /^(hyper-block|quadtin)/.test(name)),
  ),
);
find('[name=tolerances]', form).append(
  ...[0.5, 1, 1.5, 2, 4, 8].map((pixels) =>
    chip('tolerance', String(pixels), String(pixels), [1, 2, 4].includes(pixels)),
  ),
);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (running) running.abort();
  else runAll();
});
save.addEventListener('click', saveCsv);
onClose(sheet, () => running?.abort());

export const show = () => showSheet(sheet);
