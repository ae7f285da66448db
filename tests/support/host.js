// A plain static host on loopback, which a test can make misbehave.

import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';

const CONTENT_TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
};

/**
 * Serves a folder, and returns `{ url, answer, stop }`. `answer(path, response, bytes)` sends each
 * file that exists, and a test may replace it.
 */
export async function host(folder) {
  const server = createServer((request, response) => {
    const path = new URL(request.url, 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const file = join(folder, path);
    if (!existsSync(file)) {
      response.writeHead(404).end();
      return;
    }
    response.setHeader('Content-Type', CONTENT_TYPES[extname(path)] ?? 'application/octet-stream');
    running.answer(path, response, readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));

  const running = {
    url: `http://127.0.0.1:${server.address().port}/`,
    answer: (_, response, bytes) => response.end(bytes),
    stop: () => server.close().closeAllConnections(),
  };
  return running;
}
