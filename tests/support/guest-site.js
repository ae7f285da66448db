// Someone else's site, with the viewer in a long page and under a strict content security policy.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { scratch, terrabit } from './command.js';
import { RANGE, smallRange } from './fixture.js';
import { host } from './host.js';

/** The one that docs/viewer.md gives. */
const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";

/** The viewer's size. It is in the page's top left corner. */
export const WIDTH = 240;
export const HEIGHT = 180;

// Each browser sets the legend in a font of its own, so it is kept out of their pictures.
const STYLE = `
  terrabit-viewer::part(legend) { visibility: hidden; }
  body { margin: 0; height: 3000px; background: #f0f; }
  terrabit-viewer { width: ${WIDTH}px; height: ${HEIGHT}px; }`;

/** Runs first in every page. Not every driver can read the console, so this lists what goes wrong. */
function watchForProblems() {
  window.problems = [];
  const note = (problem) => window.problems.push(String(problem));
  addEventListener('error', (event) => note(event.message));
  addEventListener('unhandledrejection', (event) => note(event.reason));
  addEventListener('securitypolicyviolation', (event) =>
    note(`${event.violatedDirective} blocked ${event.blockedURI}`),
  );
  console.error = note;
}

/** An ASCII grid of hills with a round hole, of the same extent as `smallRange`. */
export function holedHills() {
  const side = 193;
  const heightAt = (x, y) => {
    const isInHole = Math.hypot(x - 96, y - 90) < 20;
    return isInHole ? -9999 : Math.round(2100 + 90 * Math.sin(x / 9) * Math.cos(y / 13));
  };
  const row = (y) => Array.from({ length: side }, (_, x) => heightAt(x, y)).join(' ');
  const header = `ncols ${side}\nnrows ${side}\nxllcenter 0\nyllcenter 0\ncellsize 12\n`;
  const rows = Array.from({ length: side }, (_, y) => row(y));
  return `${header}NODATA_value -9999\n${rows.join('\n')}`;
}

/** Red and yellow squares, as a PNG. */
function chequers() {
  const png = new PNG({ width: 256, height: 256 });
  for (let pixel = 0; pixel < 256 * 256; pixel++) {
    const isYellow = ((pixel >> 4) ^ (pixel >> 12)) & 1;
    png.data.set([220, isYellow ? 200 : 30, 20, 255], 4 * pixel);
  }
  return PNG.sync.write(png);
}

/**
 * Hosts the site, and returns the host. Its root is terrabit's own page with `smallRange`, and
 * `draped/` is `holedHills` with imagery. `embed(attributes, scriptBase)` gives a page's URL.
 */
export async function hostGuestSite() {
  const folder = scratch();
  const site = join(folder, 'site');
  const write = (path, content) => {
    writeFileSync(path, content);
    return path;
  };
  terrabit('pack', smallRange(), '--site', '-o', site);
  const hills = write(join(folder, 'hills.asc'), holedHills());
  const imagery = write(join(folder, 'chequers.png'), chequers());
  terrabit('pack', hills, '--texture', imagery, '-o', join(site, 'draped'));
  write(join(site, 'guest.css'), STYLE);
  write(join(site, 'watch.js'), `(${watchForProblems})()`);

  const server = await host(site);
  server.send = (path, response, bytes) => {
    response.setHeader('Access-Control-Allow-Origin', '*');
    if (!path.includes('from-cdn')) response.setHeader('Content-Security-Policy', POLICY);
    const watched = () => String(bytes).replace('<title>', '<script src="watch.js"></script>$&');
    response.end(path.endsWith('.html') ? watched() : bytes);
  };
  server.answer = server.send;

  let pages = 0;
  server.embed = (attributes = {}, scriptBase = '') => {
    const all = { src: './', ...Object.fromEntries(new URLSearchParams(RANGE)), ...attributes };
    const text = Object.entries(all).map(([name, value]) => `${name}="${value}"`);
    const name = `${scriptBase ? 'from-cdn' : 'guest'}-${pages++}.html`;
    write(
      join(site, name),
      `<!doctype html><meta charset="utf-8"><title>A guest</title>
      <link rel="icon" href="icon.svg"><link rel="stylesheet" href="guest.css">
      <script type="module" src="${scriptBase}viewer.js"></script>
      <terrabit-viewer ${text.join(' ')}></terrabit-viewer>`,
    );
    return server.url + name;
  };
  return server;
}
