// The live figures, and the notices that go with them.

import { optionsOf } from '../viewer/options.js';
import { INNER } from '../viewer.js';
import { brief, find, make, notify, viewer, whole } from './dom.js';

/** @import { Figures, Stats } from '../viewer/types.js' */

const HISTORY = 120;
/** The true error takes a pass over every sample, so it waits for the camera to rest. */
const REST_MS = 400;

/** @type {(count: number) => string} */
const bytes = (count) =>
  count < 1e3
    ? `${count} B`
    : count < 1e6
      ? `${Math.round(count / 1e3)} kB`
      : `${(count / 1e6).toFixed(1)} MB`;
/** @type {(time: number | null) => string} */
export const milliseconds = (time) =>
  time === null ? 'no timer' : time < 0.05 ? '< 0.1 ms' : `${time.toFixed(time < 10 ? 1 : 0)} ms`;
/** @type {(pixels: number | null) => string} */
export const bound = (pixels) =>
  pixels === null ? 'no bound' : `≤ ${(Math.ceil(pixels * 100 - 1e-6) / 100).toFixed(2)} px`;

/** @type {string[]} For each algorithm shown. */
let measured = [];

/** @type {[string, (figures: Figures, side: number) => string][]} */
const PER_ALGORITHM = [
  [
    'Error asked',
    () => (optionsOf(viewer)['max-triangles'] ? '–' : `${optionsOf(viewer)['pixel-error']} px`),
  ],
  ['Error reached', ({ pixelError }) => bound(pixelError)],
  ['Error measured', (_, side) => measured[side] ?? '…'],
  ['Triangles', ({ triangles }) => whole(triangles)],
  ['Draw calls', ({ drawCalls }) => whole(drawCalls)],
  ['Selection', ({ selectMs }) => milliseconds(selectMs)],
];
/** @type {[string, (stats: Stats) => string][]} */
const PER_FRAME = [
  ['CPU time', ({ frameMs }) => milliseconds(frameMs)],
  ['GPU time', ({ gpuMs }) => milliseconds(gpuMs)],
  ['Uploaded', ({ bytesUploaded }) => bytes(bytesUploaded)],
  ['Fetched', ({ bytesFetched }) => bytes(bytesFetched)],
  ['Points received', ({ pointsReceived }) => whole(pointsReceived)],
  ['Points fictitious', ({ pointsFictitious }) => whole(pointsFictitious)],
  ['Drawn with', ({ backend }) => (backend === 'webgl2' ? 'WebGL2' : 'WebGPU')],
];

/** @type {HTMLDetailsElement} */
const section = find('#figures');
/** @type {Stats[]} */
const history = [];
let [resting, isMeasuring, measuredRequest] = [0, false, ''];

/** @type {(stats: Stats) => Figures[]} */
const sidesOf = (stats) => (stats.compare ? [stats, stats.compare] : [stats]);

async function showTable() {
  if (!section.open) return;
  const { stats } = viewer;
  /** @type {(name: string, values: string[]) => HTMLElement} */
  const row = (name, values) =>
    make(
      'tr',
      {},
      make('th', { scope: 'row' }, name),
      ...values.map((value) => make('td', { colSpan: 2 / values.length }, value)),
    );
  find('#counts').replaceChildren(
    ...PER_ALGORITHM.map(([name, of]) => row(name, sidesOf(stats).map(of))),
    ...PER_FRAME.map(([name, of]) => row(name, [of(stats)])),
  );
  const { rollingPlot } = await import('./plot.js');
  rollingPlot(find('#rolling'), HISTORY, [
    { name: 'triangles', values: history.map(({ triangles }) => triangles) },
    { name: 'ms of CPU', values: history.map(({ frameMs }) => frameMs) },
  ]);
}

/** @returns {string} The current view, without what changes from frame to frame. */
const steadyRequest = () =>
  JSON.stringify({ ...viewer[INNER].request(), morphStep: null, id: viewer.manifest?.id });

/** Against every sample, in a worker. That fetches the whole terrain, so it is only done while the figures show. */
async function measure() {
  const [{ terrain }, request, { stats }] = [viewer[INNER], steadyRequest(), viewer];
  if (!section.open || !terrain || isMeasuring || request === measuredRequest || stats.progress < 1)
    return;
  isMeasuring = true;
  const left = JSON.parse(request);
  const right = {
    ...left,
    algorithm: left.compare,
    maxTriangles: left.matchTriangles ? stats.triangles : left.maxTriangles,
  };
  /** @type {(side: object) => Promise<string>} */
  const of = async (side) =>
    `${(await (await terrain.wholeTerrain()).call('measure', [side])).toFixed(2)} px`;
  const results = await Promise.all((left.compare ? [left, right] : [left]).map(of)).catch(
    (error) => [error instanceof RangeError ? 'too large' : 'failed'],
  );
  isMeasuring = false;
  if (request !== steadyRequest()) return measure();
  [measured, measuredRequest] = [results, request];
  showTable();
}

function showNotices() {
  const [{ stats, manifest }, { terrain }] = [viewer, viewer[INNER]];
  const onGrid =
    manifest?.points && sidesOf(stats).some(({ algorithm }) => !algorithm.endsWith('tin'));
  notify(
    'points',
    onGrid
      ? `These ${whole(manifest.points ?? 0)} points are drawn as a grid sampled from their triangulation. QuadTIN draws the points themselves.`
      : '',
  );
  const isThin = sidesOf(stats).some((side) => side.isLimitedByThinning);
  notify(
    'thinning',
    isThin
      ? 'This grid was thinned for QuadTIN, and from here that alone is more than the pixel error.'
      : '',
  );
  notify(
    'building',
    terrain?.building === undefined
      ? ''
      : `Building QuadTIN, ${Math.round(100 * terrain.building)}%. Hyper-blocks stand in.`,
  );
  find('#progress').setAttribute('value', String(stats.progress));
}

export function startFigures() {
  viewer.addEventListener('progress', showNotices);
  viewer.addEventListener('frame', () => {
    const { stats } = viewer;
    if (history.push(stats) > HISTORY) history.shift();
    find('#headline').textContent =
      `${brief(stats.triangles, 3)} triangles · ${bound(stats.pixelError)}`;
    if (measuredRequest && measuredRequest !== steadyRequest())
      [measured, measuredRequest] = [[], ''];
    clearTimeout(resting);
    resting = setTimeout(measure, REST_MS);
    showNotices();
    showTable();
  });
  section.addEventListener('toggle', () => showTable().then(measure));
}
