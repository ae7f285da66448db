// The shipped sample in terrabit and in MapLibre GL JS, in one Chromium, from one view, over one slow line.

import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { launch } from '../tests/support/browser.js';
import { ROOT, scratch, terrabit } from '../tests/support/command.js';
import { host } from '../tests/support/host.js';
import { SAMPLE, sampleRows } from './support/sample.js';

const LINE = { megabits: 10, latencyMs: 40 };
const RUNS = 9;
const VIEWPORT = { width: 640, height: 480 };
const [EYE, TARGET] = [
  [6400, 7700, 3350],
  [8000, 11900, 2000],
];
/** With this spacing the sample is one tile of zoom 11 on the equator, so neither side resamples it. */
const [ZOOM, METRES_PER_DEGREE] = [11, 111319.49];
const SPACING = (360 * METRES_PER_DEGREE) / 2 ** ZOOM / 2048;
const folder = scratch();

function writeTerrainRgb() {
  const rows = sampleRows();
  for (const across of [1, 2, 4]) {
    for (let tile = 0; tile < across ** 2; tile++) {
      const [column, row, png] = [
        tile % across,
        Math.floor(tile / across),
        new PNG({ width: 512, height: 512 }),
      ];
      for (let pixel = 0; pixel < 512 ** 2; pixel++) {
        const [x, y] = [512 * column + (pixel % 512), 512 * row + (pixel >> 9)].map(
          (place) => (4 * place) / across,
        );
        const height = rows[y][x];
        png.data.writeUInt32BE(Math.round(10 * (height + 10000)) * 256 + 255, 4 * pixel);
      }
      const name = `${ZOOM + Math.log2(across)}-${1024 * across + column}-${1023 * across + row}.png`;
      writeFileSync(join(folder, 'map', name), PNG.sync.write(png, { colorType: 2 }));
    }
  }
}

/** Runs in MapLibre's page. */
async function showMap({ eye, target, degrees, zoom }) {
  const { Map, LngLat } = await import('./maplibre-gl.mjs');
  const dem = {
    type: 'raster-dem',
    tiles: [`${location.href}{z}-{x}-{y}.png`],
    minzoom: zoom,
    maxzoom: zoom + 2,
  };
  const sources = {
    dem: { ...dem, tileSize: 512, bounds: [1e-6, 1e-6, degrees - 1e-6, degrees - 1e-6] },
  };
  const style = {
    version: 8,
    sources,
    terrain: { source: 'dem' },
    layers: [{ id: 'shade', type: 'hillshade', source: 'dem' }],
  };
  const map = new Map({
    container: 'map',
    style,
    maxPitch: 85,
    attributionControl: false,
    centerClampedToGround: false,
  });
  map.setVerticalFieldOfView(45);
  map.jumpTo(
    map.calculateCameraOptionsFromTo(
      new LngLat(eye[0], eye[1]),
      eye[2],
      new LngLat(target[0], target[1]),
      target[2],
    ),
  );
  await new Promise((resolve) => map.on('data', (event) => event.tile && resolve()));
  await map.once('render');
  const idle = map.once('idle');
  // Reading a pixel waits for the GPU.
  map.getCanvas().getContext('webgl2').readPixels(0, 0, 1, 1, 0x1908, 0x1401, new Uint8Array(4));
  window.mark('first picture');
  await idle;
  map.getCanvas().getContext('webgl2').readPixels(0, 0, 1, 1, 0x1908, 0x1401, new Uint8Array(4));
  const { meshSize, tileManager } = map.terrain;
  window.mark('settled', 2 * meshSize ** 2 * tileManager.getRenderableTiles().length);
}

/** Runs in our page, before it loads. */
function watchViewer() {
  const { onSubmittedWorkDone } = GPUQueue.prototype;
  GPUQueue.prototype.onSubmittedWorkDone = function () {
    const hasTerrain = document.querySelector('terrabit-viewer').stats.triangles > 0;
    return onSubmittedWorkDone
      .call(this)
      .then(() => void (hasTerrain && window.mark('first picture')));
  };
  addEventListener('load', async () => {
    const viewer = document.querySelector('terrabit-viewer');
    await viewer.settled();
    window.mark('settled', viewer.stats.triangles);
  });
}

terrabit('unpack', SAMPLE, '-o', join(folder, 'in.tif'));
terrabit(
  'pack',
  join(folder, 'in.tif'),
  '--step',
  '0.1',
  '--spacing',
  String(SPACING),
  '--site',
  '-o',
  join(folder, 'ours'),
);
mkdirSync(join(folder, 'map'));
cpSync(join(ROOT, 'node_modules/maplibre-gl/dist'), join(folder, 'map'), {
  recursive: true,
  filter: (path) => !/\.map$|-dev/.test(path),
});
writeTerrainRgb();
const inDegrees = (/** @type {number[]} */ [x, y, z]) => [
  x / METRES_PER_DEGREE,
  y / METRES_PER_DEGREE,
  z,
];
const view = JSON.stringify({
  eye: inDegrees(EYE),
  target: inDegrees(TARGET),
  degrees: 360 / 2 ** ZOOM,
  zoom: ZOOM,
});
const markup = `<link rel="icon" href="data:,"><div id="map" style="position: fixed; inset: 0"></div><script type="module">(${showMap})(${view})</script>`;
writeFileSync(join(folder, 'map/index.html'), markup);

// As bare as MapLibre's page.
const element = `<terrabit-viewer src="./" eye="${EYE}" target="${TARGET}" style="position: fixed; inset: 0"></terrabit-viewer>`;
writeFileSync(
  join(folder, 'ours/bare.html'),
  `<link rel="icon" href="data:,">${element}<script type="module" src="viewer.js"></script>`,
);

const [server, zipped] = [await host(folder), new Map()];
/** Since the page was opened. */
let sent = { bytes: 0, cells: [] };
let freeAt = 0;

/** @type {(path: string) => number[]} The metres between samples, if the file is a tile. */
function cellOf(path) {
  const [, level, kind] = path.match(/\/(\d+)-\d+-\d+\.(png|tbt)$/) ?? [];
  return kind ? [Math.round(SPACING * 2 ** (kind === 'tbt' ? level : ZOOM + 2 - level))] : [];
}

server.answer = (path, response, bytes) => {
  const isCode = !/\.(png|tbt)$/.test(path);
  if (!zipped.has(path)) zipped.set(path, isCode ? gzipSync(bytes) : bytes);
  if (isCode) response.setHeader('Content-Encoding', 'gzip');
  response.setHeader('Cache-Control', 'max-age=600');
  const body = zipped.get(path);
  freeAt =
    Math.max(freeAt, performance.now() + LINE.latencyMs) + body.length / (125 * LINE.megabits);
  const count = () =>
    (sent = { bytes: sent.bytes + body.length, cells: [...sent.cells, ...cellOf(path)] });
  setTimeout(() => response.end(body, count), freeAt - performance.now());
};

/** @type {(name: string, path: string) => Promise<Map<string, object>>} One cold start. */
async function time(name, path) {
  const [browser, marks] = [await launch(), new Map()];
  const page = await browser.newPage({ viewport: VIEWPORT });
  let resolve;
  const settled = new Promise((settle, reject) => {
    resolve = settle;
    page.on('pageerror', reject);
  });
  await page.exposeFunction(
    'mark',
    (/** @type {string} */ mark, /** @type {number} */ triangles) => {
      const [ms, kB] = [performance.now() - start, sent.bytes / 1e3].map(Math.round);
      const cells = `${Math.min(...sent.cells)} to ${Math.max(...sent.cells)} m`;
      if (!marks.has(mark))
        marks.set(mark, { ms, kB, 'cells received': cells, ...(triangles && { triangles }) });
      if (mark === 'settled') resolve();
    },
  );
  if (name !== 'MapLibre') await page.addInitScript(watchViewer);
  const start = performance.now();
  sent = { bytes: 0, cells: [] };
  await Promise.all([page.goto(server.url + path), settled]);
  if (process.env.PICTURES)
    await page.screenshot({ path: join(process.env.PICTURES, `${name}.png`) });
  await browser.close();
  return marks;
}

// In turn, so that a slow spell hits both.
const paths = {
  page: `ours/?eye=${EYE}&target=${TARGET}`,
  element: 'ours/bare.html',
  MapLibre: 'map/',
};
const runs = { page: [], element: [], MapLibre: [] };
for (let run = 0; run < RUNS; run++)
  for (const name in paths) runs[name].push(await time(name, paths[name]));
server.stop();
for (const mark of ['first picture', 'settled']) {
  const median = (/** @type {string} */ name) =>
    runs[name].map((marks) => marks.get(mark)).sort((a, b) => a.ms - b.ms)[RUNS >> 1];
  const row = (/** @type {string} */ name) => [
    name,
    {
      ...median(name),
      'share of time': Number((median(name).ms / median('MapLibre').ms).toFixed(2)),
    },
  ];
  console.log(mark);
  console.table(Object.fromEntries(Object.keys(paths).map(row)));
}
