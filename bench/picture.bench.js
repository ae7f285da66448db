// What the picture costs: the GPU's time for a settled frame, and the wait for the first one.
// BASELINE may name another build of the command, which is then measured in turn with this one.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { launch, visit } from '../tests/support/browser.js';
import { COMMAND, scratch } from '../tests/support/command.js';
import { host } from '../tests/support/host.js';
import { SAMPLE } from './support/sample.js';

const FRAMES = 11;
const COLD_STARTS = 15;
const SIZE = { width: 640, height: 400 };

const corpus = process.env.TERRABIT_CORPUS;
const commands = { ours: COMMAND, ...(process.env.BASELINE && { baseline: process.env.BASELINE }) };

/** Each is an input, and the query for a camera. */
const VIEWS = {
  'The sample’s first view': [SAMPLE, 'eye=5600,8300,3350&target=7000,12800,2000'],
  'The sample from above': [SAMPLE, 'eye=7000,12000,5200&target=7000,13000,2000'],
  'The whole sample': [SAMPLE, 'eye=8500,-14000,18000&target=8500,9000,2000'],
  ...(corpus && {
    Pyrenees: [
      `${corpus}/terrain/N42E001.hgt.zip`,
      'eye=40000,20000,25000&target=42000,55000,1500',
    ],
    'Mount St Helens': [
      `${corpus}/terrain/SainteHelens.dem`,
      'eye=4900,-9000,11000&target=4900,6000,1200',
    ],
    'São Tomé': [
      `${corpus}/formats/n00_e006_3arc_v2.dt1`,
      'eye=75000,-5000,15000&target=65000,25000,0',
    ],
  }),
};

/** @type {(values: number[]) => number} */
function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs in the page. It draws the same picture again, and returns the GPU's time for it. */
async function redraw(viewer) {
  viewer.setAttribute('divider', String(Math.random()));
  await viewer.settled();
  return viewer.stats.gpuMs;
}

/** Runs in the page. `window.firstPicture` resolves to when the GPU had drawn some terrain. */
function watchFirstPicture() {
  window.firstPicture = new Promise((resolve) => {
    const { drawIndexed } = GPURenderPassEncoder.prototype;
    const { submit } = GPUQueue.prototype;
    let hasTerrain = false;
    GPURenderPassEncoder.prototype.drawIndexed = function (...args) {
      hasTerrain = true;
      drawIndexed.apply(this, args);
    };
    GPUQueue.prototype.submit = function (buffers) {
      submit.call(this, buffers);
      if (hasTerrain) this.onSubmittedWorkDone().then(() => resolve(performance.now()));
    };
  });
}

/**
 * Takes a measure of each build in turn, so many times, and returns a row of the table.
 * @type {(count: number, measure: (build: string) => Promise<number>) => Promise<object>}
 */
async function compare(count, measure) {
  const times = { ours: [], baseline: [] };
  for (let run = 0; run < count; run++) {
    for (const build of Object.keys(commands)) times[build].push(await measure(build));
  }
  const row = { ms: Math.round(median(times.ours)) };
  if (!commands.baseline) return row;
  const ratio = median(times.ours.map((ms, run) => ms / times.baseline[run]));
  return { ...row, baseline: Math.round(median(times.baseline)), ratio: Number(ratio.toFixed(2)) };
}

const folder = scratch();
const server = await host(folder);
const table = {};
const browser = await launch();
for (const [index, [name, [input, query]]] of Object.entries(VIEWS).entries()) {
  const views = {};
  for (const [build, command] of Object.entries(commands)) {
    const site = join(folder, `${build}${index}`);
    execFileSync(command, ['pack', input, '--site', '-o', site], { stdio: 'ignore' });
    views[build] = await visit(browser, `${server.url}${build}${index}/index.html?${query}`, SIZE);
    await views[build].settled();
  }
  table[name] = await compare(FRAMES, (build) => views[build].viewer.evaluate(redraw));
  for (const view of Object.values(views)) await view.page.close();
}
await browser.close();

// A new browser has compiled no shader yet.
const [[, firstQuery]] = Object.values(VIEWS);
table['The first picture'] = await compare(COLD_STARTS, async (build) => {
  const fresh = await launch();
  const prepare = (page) => page.addInitScript(watchFirstPicture);
  const url = `${server.url}${build}0/index.html?${firstQuery}`;
  const { page } = await visit(fresh, url, { ...SIZE, prepare });
  const ms = await page.evaluate(() => window.firstPicture);
  await fresh.close();
  return ms;
});
server.stop();
console.table(table);
