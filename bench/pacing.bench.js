// The frame rate of a view so tiny that only the pacing of frames can limit it, in every browser.

import { BROWSERS } from '../tests/support/drivers/index.js';
import { hostGuestSite } from '../tests/support/guest-site.js';

const RUNS = 5;

/** Runs in the page. It turns the camera in every display frame for two seconds. */
async function frameRates() {
  await customElements.whenDefined('terrabit-viewer');
  const viewer = document.querySelector('terrabit-viewer');
  Object.assign(viewer.style, { width: '48px', height: '32px', minHeight: 0 });
  await viewer.settled();

  const { eye } = viewer.camera;
  const { frames } = viewer.stats;
  const start = performance.now();
  let displayFrames = 0;
  while (performance.now() - start < 2000) {
    viewer.camera = { eye: [eye[0] + (displayFrames % 50), eye[1], eye[2]] };
    await new Promise(requestAnimationFrame);
    displayFrames += 1;
  }
  const seconds = (performance.now() - start) / 1000;
  return { drawn: (viewer.stats.frames - frames) / seconds, display: displayFrames / seconds };
}

const site = await hostGuestSite();
const table = {};
for (const [name, { start }] of Object.entries(BROWSERS)) {
  const tab = await start();
  await tab.goto(site.embed({ 'pixel-error': 4 }));
  const runs = [];
  for (let run = 0; run < RUNS; run++) runs.push(await tab.evaluate(frameRates));
  await tab.close();

  const { drawn, display } = runs.sort((a, b) => a.drawn - b.drawn)[RUNS >> 1];
  table[name] = {
    'frames a second': Number(drawn.toFixed(1)),
    'of the display’s': Number(display.toFixed(1)),
  };
}
site.stop();

console.table(table);
const rateOf = (name) => table[name]['frames a second'];
const ratio = rateOf('firefox-webgpu') / rateOf('firefox-webgl2');
console.log(`Firefox’s WebGPU has ${ratio.toFixed(2)} of its WebGL2’s frame rate.`);
