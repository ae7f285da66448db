// The built command, as a server and as a tool.

import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
export const COMMAND = join(ROOT, 'target/release/terrabit');

const atExit = [];
process.on('exit', () => atExit.forEach((tidy) => tidy()));

export const terrabit = (...args) => execFileSync(COMMAND, args, { encoding: 'utf8', stdio: 'pipe' });

/** Runs a server that prints its URL, until `stop` is called or this process ends. */
export async function serve(...args) {
  const child = spawn(COMMAND, ['serve', '--port', '0', ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  atExit.push(() => child.kill());
  for await (const url of createInterface(child.stdout)) return { url, stop: () => child.kill() };
  throw new Error(`terrabit serve ${args.join(' ')} ended without a URL`);
}

/** A folder that is removed when this process ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'terrabit-'));
  atExit.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The gzipped size of the page's own files among the paths that it fetched. */
export const gzippedCode = (paths) =>
  [...paths]
    .filter((path) => /\.(js|css|wasm|svg)$|\/$/.test(path))
    .reduce(
      (sum, path) => sum + gzipSync(readFileSync(join(ROOT, 'www', path.replace(/\/$/, 'index.html')))).length,
      0,
    );
