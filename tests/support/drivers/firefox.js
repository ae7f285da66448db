// Firefox, through Puppeteer. index.js describes a driver.

import puppeteer from 'puppeteer-core';
import { findProgram } from '../command.js';
import { startDisplay } from './display.js';
import { driverOf } from './page.js';

export async function startFirefox({ hasWebgpu }) {
  const executablePath = findProgram('FIREFOX', ['firefox-esr', 'firefox']);
  const display = await startDisplay();
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath,
    headless: false,
    env: display.env,
    extraPrefsFirefox: {
      'webgl.force-enabled': true,
      'dom.webgpu.enabled': hasWebgpu,
      'gfx.webgpu.ignore-blocklist': hasWebgpu,
      // These keep the browser from making requests of its own.
      'network.captive-portal-service.enabled': false,
      'network.connectivity-service.enabled': false,
    },
  });
  const page = await browser.newPage();
  return driverOf(page, {
    turnWheel: (deltaY) => page.mouse.wheel({ deltaY }),
    close: () => browser.close().finally(display.stop),
  });
}
