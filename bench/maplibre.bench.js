// The shipped sample in terrabit, MapLibre GL JS and CesiumJS, in one Chromium, from one view, over
// one slow line. With PICTURES set, a screenshot of each is written to that folder.

import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { launch } from '../tests/support/browser.js';
import { ROOT, scratch, terrabit } from '../tests/support/command.js';
import { host } from '../tests/support/host.js';
import { CESIUM_TILE_CELLS, writeCesiumSite } from './support/cesium.js';
import { SAMPLE, sampleRows } from './support/sample.js';

const LINE = { megabits: 10, latencyMs: 40 };
const RUNS = Number(process.env.RUNS ?? 9);
const VIEWPORT = { width: 640, height: 480 };
const EYE = [6400, 7700, 3350];
const TARGET = [8000, 11900, 2000];

/** Once settled, the eye goes round the target by this many radians a frame. */
const ORBIT = { frames: 10, radians: 0.004 };

/** The pages that are timed: our whole page, our element alone, and the peers. */
const PAGES = {
  page: `ours/?eye=${EYE}&target=${TARGET}`,
  element: 'ours/bare.html',
  MapLibre: 'map/',
  Cesium: 'globe/',
};

// With this spacing the sample is one tile of zoom 11 on the equator, so neither side resamples it.
const ZOOM = 11;
const METRES_PER_DEGREE = 111319.49;
const SPACING = (360 * METRES_PER_DEGREE) / 2 ** ZOOM / 2048;

/** That tile lies just north-east of longitude and latitude zero. */
const TILE_COLUMN = 1024;
const TILE_ROW = 1023;

/** The pixels along a side of MapLibre's tiles. Four of them across hold every sample. */
const TILE_PIXELS = 512;

/** The first eye, and then one for each frame of the orbit. */
const EYES = Array.from({ length: ORBIT.frames + 1 }, (_, frame) => {
  const [east, north] = [EYE[0] - TARGET[0], EYE[1] - TARGET[1]];
  const angle = Math.atan2(north, east) + frame * ORBIT.radians;
  const radius = Math.hypot(east, north);
  return [TARGET[0] + radius * Math.cos(angle), TARGET[1] + radius * Math.sin(angle), EYE[2]];
});

const inDegrees = ([x, y, z]) => [x / METRES_PER_DEGREE, y / METRES_PER_DEGREE, z];
const VIEW_IN_DEGREES = {
  eyes: EYES.map(inDegrees),
  target: inDegrees(TARGET),
  degrees: 360 / 2 ** ZOOM,
  zoom: ZOOM,
};

const folder = scratch();

/**
 * One tile of a zoom at which `across` of them span the sample, as a PNG in the Terrain-RGB
 * encoding: decimetres above -10,000 m.
 * @type {(rows: Float32Array[], across: number, column: number, row: number) => Buffer}
 */
function terrainRgbTile(rows, across, column, row) {
  const stride = 4 / across;
  const png = new PNG({ width: TILE_PIXELS, height: TILE_PIXELS });
  for (let y = 0; y < TILE_PIXELS; y++) {
    const heights = rows[(TILE_PIXELS * row + y) * stride];
    for (let x = 0; x < TILE_PIXELS; x++) {
      const height = heights[(TILE_PIXELS * column + x) * stride];
      const rgb = Math.round(10 * (height + 10000));
      png.data.writeUInt32BE(rgb * 256 + 255, 4 * (y * TILE_PIXELS + x));
    }
  }
  return PNG.sync.write(png, { colorType: 2 });
}

/** Writes the sample as MapLibre's tiles, at three zooms. */
function writeTerrainRgb() {
  const rows = sampleRows();
  for (const across of [1, 2, 4]) {
    const zoom = ZOOM + Math.log2(across);
    for (let row = 0; row < across; row++) {
      for (let column = 0; column < across; column++) {
        const name = `${zoom}-${TILE_COLUMN * across + column}-${TILE_ROW * across + row}.png`;
        writeFileSync(join(folder, 'map', name), terrainRgbTile(rows, across, column, row));
      }
    }
  }
}

/** Runs in MapLibre's page. The terrain is `degrees` a side, and positions are in degrees too. */
async function showMap({ eyes, target, degrees, zoom }) {
  const { Map, LngLat } = await import('./maplibre-gl.mjs');
  const dem = {
    type: 'raster-dem',
    tiles: [`${location.href}{z}-{x}-{y}.png`],
    minzoom: zoom,
    maxzoom: zoom + 2,
    tileSize: 512,
    bounds: [1e-6, 1e-6, degrees - 1e-6, degrees - 1e-6],
  };
  const style = {
    version: 8,
    sources: { dem },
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
  const lookFrom = (eye) => {
    const from = new LngLat(eye[0], eye[1]);
    const to = new LngLat(target[0], target[1]);
    map.jumpTo(map.calculateCameraOptionsFromTo(from, eye[2], to, target[2]));
  };
  lookFrom(eyes[0]);

  // Reading a pixel waits for the GPU.
  const waitForGpu = () => {
    const gl = map.getCanvas().getContext('webgl2');
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  };

  // The first picture is the first frame after a tile has come.
  await new Promise((resolve) => {
    map.on('data', (event) => {
      if (event.tile) resolve();
    });
  });
  await map.once('render');
  const idle = map.once('idle');
  waitForGpu();
  window.mark('first picture');

  await idle;
  waitForGpu();
  const { meshSize, tileManager } = map.terrain;
  await window.mark('settled', 2 * meshSize ** 2 * tileManager.getRenderableTiles().length);

  for (const eye of eyes.slice(1)) {
    lookFrom(eye);
    await map.once('render');
    waitForGpu();
  }
  window.mark('orbited');
}

/** Runs in our page, before it loads, and marks the same moments. */
function watchViewer({ eyes, target }) {
  const { onSubmittedWorkDone } = GPUQueue.prototype;
  GPUQueue.prototype.onSubmittedWorkDone = function () {
    const hasTerrain = document.querySelector('terrabit-viewer').stats.triangles > 0;
    return onSubmittedWorkDone.call(this).then(() => {
      if (hasTerrain) window.mark('first picture');
    });
  };
  addEventListener('load', async () => {
    const viewer = document.querySelector('terrabit-viewer');
    await viewer.settled();
    await window.mark('settled', viewer.stats.triangles);

    const { INNER } = await import('./viewer.js');
    viewer[INNER].resolution.isHeld = true;
    for (const eye of eyes.slice(1)) {
      viewer.camera = { eye, target };
      await new Promise((resolve) => viewer.addEventListener('frame', resolve, { once: true }));
      await viewer[INNER].gpuFinished();
    }
    window.mark('orbited');
  });
}

const NO_ICON = '<link rel="icon" href="data:,">';
const FILL_WINDOW = 'style="position: fixed; inset: 0"';

function writeOurSite() {
  const source = join(folder, 'in.tif');
  const site = join(folder, 'ours');
  terrabit('unpack', SAMPLE, '-o', source);
  terrabit('pack', source, '--step', '0.1', '--spacing', String(SPACING), '--site', '-o', site);

  // This page is as bare as MapLibre's.
  const attributes = `src="./" eye="${EYE}" target="${TARGET}" ${FILL_WINDOW}`;
  const element = `<terrabit-viewer ${attributes}></terrabit-viewer>`;
  const script = '<script type="module" src="viewer.js"></script>';
  writeFileSync(join(site, 'bare.html'), NO_ICON + element + script);
}

function writeMapLibreSite() {
  const site = join(folder, 'map');
  mkdirSync(site);
  cpSync(join(ROOT, 'node_modules/maplibre-gl/dist'), site, {
    recursive: true,
    filter: (path) => !/\.map$|-dev/.test(path),
  });
  writeTerrainRgb();

  const view = JSON.stringify(VIEW_IN_DEGREES);
  const container = `<div id="map" ${FILL_WINDOW}></div>`;
  const script = `<script type="module">(${showMap})(${view})</script>`;
  writeFileSync(join(site, 'index.html'), NO_ICON + container + script);
}

/**
 * The metres between a tile's points, or nothing if the file is not a tile.
 * @type {(path: string) => number | undefined}
 */
function cellSizeOf(path) {
  const match = path.match(/\/(\d+)-\d+-\d+\.(png|tbt|heights)$/);
  if (!match) return undefined;

  // Our names start with a level, and the peers' with a zoom, which counts the other way.
  const [, number, extension] = match;
  if (extension === 'heights')
    return Math.round((SPACING * 2048) / CESIUM_TILE_CELLS / 2 ** number);
  const level = extension === 'tbt' ? Number(number) : ZOOM + 2 - Number(number);
  return Math.round(SPACING * 2 ** level);
}

/** Answers for a host as if over `LINE`, with code gzipped, and counts what it has sent. */
class SlowLine {
  /** What is sent for each path, so that no later run waits for compression. */
  #bodies = new Map();

  /** When the line will have sent all that is queued, on the clock of `performance.now`. */
  #freeAt = 0;

  bytesSent = 0;

  /** The cell size of each tile that was sent. */
  cellSizes = [];

  resetCounts() {
    this.bytesSent = 0;
    this.cellSizes = [];
  }

  answer(path, response, bytes) {
    const isCode = !/\.(png|tbt)$/.test(path);
    if (!this.#bodies.has(path)) this.#bodies.set(path, isCode ? gzipSync(bytes) : bytes);
    const body = this.#bodies.get(path);
    if (isCode) response.setHeader('Content-Encoding', 'gzip');
    response.setHeader('Cache-Control', 'max-age=600');

    // A file starts after the latency and after those before it. A megabit a second is 125 bytes
    // a millisecond.
    const startsAt = Math.max(this.#freeAt, performance.now() + LINE.latencyMs);
    this.#freeAt = startsAt + body.length / (125 * LINE.megabits);
    const send = () => response.end(body, () => this.#count(path, body));
    setTimeout(send, this.#freeAt - performance.now());
  }

  #count(path, body) {
    this.bytesSent += body.length;
    const cellSize = cellSizeOf(path);
    if (cellSize !== undefined) this.cellSizes.push(cellSize);
  }
}

/**
 * Opens a page in a new browser, and returns the figures at each moment that the page marks.
 * @type {(name: string, url: string, line: SlowLine) => Promise<Map<string, object>>}
 */
async function timeColdStart(name, url, line) {
  const browser = await launch();
  const page = await browser.newPage({ viewport: VIEWPORT });
  let onOrbited;
  const orbited = new Promise((resolve, reject) => {
    onOrbited = resolve;
    page.on('pageerror', reject);
  });

  const marks = new Map();
  await page.exposeFunction('mark', (mark, triangles) => {
    const figures = {
      ms: Math.round(performance.now() - start),
      kB: Math.round(line.bytesSent / 1e3),
      'cells received': `${Math.min(...line.cellSizes)} to ${Math.max(...line.cellSizes)} m`,
    };
    if (triangles) figures.triangles = triangles;
    if (!marks.has(mark)) marks.set(mark, figures);
    if (mark === 'orbited') onOrbited();
  });
  if (url.includes('/ours/')) await page.addInitScript(watchViewer, { eyes: EYES, target: TARGET });

  const start = performance.now();
  line.resetCounts();
  await Promise.all([page.goto(url), orbited]);
  if (process.env.PICTURES) {
    await page.screenshot({ path: join(process.env.PICTURES, `${name}.png`) });
  }
  await browser.close();
  return marks;
}

/**
 * Prints, for each page, the run that took the median time to reach a mark.
 * @type {(mark: string, runs: Record<string, Map<string, object>[]>) => void}
 */
function report(mark, runs) {
  const medianOf = (name) => {
    const figures = runs[name].map((marks) => marks.get(mark));
    return figures.sort((a, b) => a.ms - b.ms)[Math.floor(RUNS / 2)];
  };
  const table = {};
  for (const name of Object.keys(PAGES)) {
    const median = medianOf(name);
    const share = median.ms / medianOf('MapLibre').ms;
    table[name] = { ...median, 'share of time': Number(share.toFixed(2)) };
  }
  console.log(mark);
  console.table(table);
}

/** @type {(runs: Record<string, Map<string, object>[]>) => void} */
function reportFrameRates(runs) {
  const table = {};
  for (const name of Object.keys(PAGES)) {
    const times = runs[name].map((marks) => marks.get('orbited').ms - marks.get('settled').ms);
    const median = times.sort((a, b) => a - b)[Math.floor(RUNS / 2)];
    table[name] = { 'frames a second': Number(((1000 * ORBIT.frames) / median).toFixed(1)) };
  }
  console.log('orbiting');
  console.table(table);
}

writeOurSite();
writeMapLibreSite();
writeCesiumSite(join(folder, 'globe'), VIEW_IN_DEGREES);
const server = await host(folder);
const line = new SlowLine();
server.answer = (path, response, bytes) => line.answer(path, response, bytes);

// The pages take turns, so that a slow spell hits them all.
const runs = { page: [], element: [], MapLibre: [], Cesium: [] };
for (let run = 0; run < RUNS; run++) {
  for (const [name, path] of Object.entries(PAGES)) {
    runs[name].push(await timeColdStart(name, server.url + path, line));
  }
}
server.stop();
report('first picture', runs);
report('settled', runs);
reportFrameRates(runs);
