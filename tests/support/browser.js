// Chromium with WebGPU on the software rasteriser, and the page as a test sees it.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { Picture } from './picture.js';

const WEBGPU = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
];
const QUIET = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error('Chromium is not on PATH; install it or set CHROMIUM');
  return path;
}

export const launch = () =>
  chromium.launch({ executablePath: findChromium(), args: [...WEBGPU, ...QUIET] });

/** A `prepare` for `visit`: the browser has WebGPU but gives no adapter, as Firefox on Linux. */
export const withoutAdapter = (page) =>
  page.addInitScript(() => (GPU.prototype.requestAdapter = async () => null));

/** Opens a page, and gathers what goes wrong in it in `problems`. `prepare` runs before it loads. */
export async function visit(browser, url, { width = 480, height = 360, prepare, ...options } = {}) {
  const page = await browser.newPage({
    viewport: { width, height },
    reducedMotion: 'reduce',
    ...options,
  });
  page.setDefaultTimeout(45_000);
  const problems = [];
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()),
  );
  page.on('pageerror', (error) => problems.push(String(error)));
  await prepare?.(page);
  await page.goto(url);
  const viewer = page.locator('terrabit-viewer');
  const settled = () => viewer.evaluate((element) => element.settled().then(() => element.stats));
  return {
    page,
    viewer,
    problems,
    settled,
    stats: () => viewer.evaluate((element) => element.stats),
    camera: () => viewer.evaluate((element) => element.camera),
    /** The canvas alone, without the controls over it. */
    picture: async () =>
      new Picture(
        await page.screenshot({
          style: 'body > :not(terrabit-viewer) { display: none !important }',
        }),
      ),
    async set(attributes) {
      await viewer.evaluate((element, entries) => {
        for (const [name, value] of entries) {
          if (value === null) element.removeAttribute(name);
          else element.setAttribute(name, value);
        }
      }, Object.entries(attributes));
      return settled();
    },
    async drag(from, to, options) {
      await page.mouse.move(...from);
      await page.mouse.down(options);
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up(options);
      return settled();
    },
  };
}
