// The browsers that the viewer is tested in. Each is started as a *driver*, which is one tab with
// the few things that all of them can do:
//
//   goto(url)   evaluate(work, argument)   screenshot()   close()
//   drag([x, y], [x, y])   wheel([x, y], deltaY, { withControl })

import { launch } from '../browser.js';
import { startFirefox } from './firefox.js';
import { driverOf } from './page.js';
import { startWebkit } from './webkit.js';

async function startChromium() {
  const browser = await launch();
  const page = await browser.newPage({ viewport: { width: 800, height: 600 } });
  return driverOf(page, {
    turnWheel: (deltaY) => page.mouse.wheel(0, deltaY),
    close: () => browser.close(),
  });
}

/** `backend` is the one that the viewer must choose there by itself. */
export const BROWSERS = {
  chromium: { backend: 'webgpu', start: startChromium },
  'firefox-webgpu': { backend: 'webgpu', start: () => startFirefox({ hasWebgpu: true }) },
  'firefox-webgl2': { backend: 'webgl2', start: () => startFirefox({ hasWebgpu: false }) },
  webkit: { backend: 'webgl2', start: startWebkit },
};
