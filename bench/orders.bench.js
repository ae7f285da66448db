// Error against bytes for the shipped sample in both orders: in one view, and over the whole terrain.
// With PICTURES set, orders.svg is written to that folder.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit } from '../tests/support/browser.js';
import { scratch, serve, terrabit } from '../tests/support/command.js';
import { OBLIQUE } from '../tests/support/fixture.js';
import { svgOf } from './support/chart.js';
import { bytesIn, heightsOf, tilesIn } from './support/files.js';
import { SAMPLE } from './support/sample.js';

/** Runs in the page: fetches the file that the view wants most, one at a time, and notes the bound after each. */
async function stream(/** @type {any} */ viewer) {
  const [{ StreamedTerrain, Screen, TileDecoder }, { INNER }] = [
    await import('/pkg/viewer.js'),
    await import('/viewer.js'),
  ];
  const get = async (/** @type {string} */ path) =>
    new Uint8Array(await (await fetch(`/terrain/${path}`)).arrayBuffer());
  const [manifest, request] = [
    await get('terrain.json'),
    { ...viewer[INNER].request(), viewport: [1024, 768] },
  ];
  const [decoder, streamed, curve] = [new TileDecoder(manifest), new StreamedTerrain(manifest), []];
  GPUQueue.prototype.submit = () => {};
  const screen = await Screen.create(document.createElement('canvas'), console.error);
  for (let bytes = manifest.length, path; (path = streamed.plan(request)[0]);) {
    const file = await get(path);
    streamed.receive(decoder.decode(path, file));
    curve.push([(bytes += file.length), streamed.draw(request, screen).sides[0].pixelError]);
  }
  return curve.filter(([, pixels]) => pixels !== null);
}

const [folder, browser] = [scratch(), await launch()];
const truth = heightsOf(SAMPLE, folder);
const [inView, overall] = [{}, {}];
for (const order of ['level', 'error']) {
  const [packed, name] = [join(folder, order), `${order} order`];
  terrabit('pack', SAMPLE, '--order', order, '-o', packed);
  const server = await serve(packed);
  const view = await visit(browser, `${server.url}?${OBLIQUE}`, { width: 64, height: 48 });
  await view.settled();
  inView[name] = await view.viewer.evaluate(stream);
  server.stop();

  // The last level leaves no error.
  overall[name] = [5, 4, 3, 2, 1].map((level) => {
    const heights = heightsOf(packed, folder, '--layers', String(6 - level));
    const tiles = tilesIn(packed).filter((path) => parseInt(path.slice(17)) >= level);
    return [
      bytesIn(packed, tiles),
      heights.reduce((most, height, at) => Math.max(most, Math.abs(height - truth[at])), 0),
    ];
  });
  const kilobytesTo = (/** @type {number} */ most) =>
    Math.round(inView[name].find(([, pixels]) => pixels <= most)[0] / 1e3);
  console.log(
    `${name}: ${[16, 4, 2, 1].map((most) => `${most} px after ${kilobytesTo(most)} kB`).join(', ')}`,
  );
  console.log(`  settled after ${Math.round(inView[name].at(-1)[0] / 1e3)} kB`);
  console.log(
    `  whole: ${overall[name].map(([bytes, metres]) => `${metres.toFixed(1)} m, ${Math.round(bytes / 1e3)} kB`).join('; ')}`,
  );
}
await browser.close();
const charts = [
  { title: 'One view: bound in pixels, by bytes', series: inView },
  { title: 'Whole terrain: largest error in metres, by bytes', series: overall },
];
if (process.env.PICTURES) writeFileSync(join(process.env.PICTURES, 'orders.svg'), svgOf(charts));
