// WebKitGTK, through plain WebDriver. index.js describes a driver.

import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram, spawnUntilExit } from '../command.js';
import { startDisplay } from './display.js';

const SCRIPT_TIMEOUT_MS = 90_000;

function findMiniBrowser() {
  const folders = ['/usr/libexec', ...readdirSync('/usr/lib').map((name) => `/usr/lib/${name}`)];
  const candidates = ['4.1', '4.0'].flatMap((version) =>
    folders.map((folder) => `${folder}/webkit2gtk-${version}/MiniBrowser`),
  );
  const path = process.env.MINIBROWSER ?? candidates.find(existsSync);
  if (!path) throw new Error('WebKitGTK’s MiniBrowser was not found; set MINIBROWSER');
  return path;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function send(method, url, body) {
  const response = await fetch(url, { method, body: body && JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
  return value;
}

async function waitUntilListening(url) {
  for (let attempt = 0; attempt < 100; attempt++) {
    if (await send('GET', `${url}/status`).catch(() => false)) return;
    await sleep(100);
  }
  throw new Error('WebKitWebDriver did not start');
}

/** Runs in the page. The driver's own wheel ignores the keys that are down. */
function dispatchControlWheel(wheel) {
  const host = document.elementFromPoint(wheel.clientX, wheel.clientY);
  const target = host.shadowRoot.elementFromPoint(wheel.clientX, wheel.clientY);
  const options = { ...wheel, ctrlKey: true, bubbles: true, cancelable: true };
  target.dispatchEvent(new WheelEvent('wheel', options));
}

export async function startWebkit() {
  const options = { binary: findMiniBrowser(), args: ['--automation'] };
  const display = await startDisplay();
  const port = await freePort();
  const command = [findProgram('WEBKIT_DRIVER', ['WebKitWebDriver']), `--port=${port}`];
  const server = spawnUntilExit('dbus-run-session', command, {
    env: display.env,
    stdio: 'ignore',
    detached: true,
  });
  const url = `http://127.0.0.1:${port}`;
  await waitUntilListening(url);

  const alwaysMatch = { 'webkitgtk:browserOptions': options };
  const { sessionId } = await send('POST', `${url}/session`, { capabilities: { alwaysMatch } });
  const call = (method, path, body) => send(method, `${url}/session/${sessionId}${path}`, body);
  await call('POST', '/timeouts', { script: SCRIPT_TIMEOUT_MS });

  // The driver takes a wheel's turn as relative to its last, so each action has a new device.
  let devices = 0;
  const act = (type, actions) =>
    call('POST', '/actions', { actions: [{ type, id: `${type}-${devices++}`, actions }] });
  const evaluate = (work, argument = null) =>
    call('POST', '/execute/sync', { script: `return (${work})(arguments[0])`, args: [argument] });
  const moveTo = ([x, y]) => ({ type: 'pointerMove', x, y });

  return {
    goto: (address) => call('POST', '/url', { url: address }),
    evaluate,
    screenshot: async () => Buffer.from(await call('GET', '/screenshot'), 'base64'),
    drag: (from, to) =>
      act('pointer', [
        moveTo(from),
        { type: 'pointerDown', button: 0 },
        moveTo(to),
        { type: 'pointerUp', button: 0 },
      ]),
    async wheel([x, y], deltaY, { withControl } = {}) {
      if (withControl) return evaluate(dispatchControlWheel, { clientX: x, clientY: y, deltaY });
      await act('wheel', [{ type: 'scroll', x, y, deltaX: 0, deltaY }]);
    },
    async close() {
      await call('DELETE', '').catch(() => {});
      // The minus names the whole group: the bus, the driver and any browser that is left.
      process.kill(-server.pid);
      display.stop();
    },
  };
}
