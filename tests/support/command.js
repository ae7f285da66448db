// The built command, as a server and as a tool.

import { execFile, execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const COMMAND = join(ROOT, 'target/release/terrabit');

const MAX_OUTPUT_BYTES = 1 << 26;
const LOOPBACK_URL = /http:\/\/127\.0\.0\.1:\d+\//;

/** Functions that tidy up when this process ends. */
const atExit = [];
process.on('exit', () => {
  for (const tidy of atExit) tidy();
});

/** Runs the command, and returns what it prints. It throws if the command fails. */
export function terrabit(...args) {
  return execFileSync(COMMAND, args, { encoding: 'utf8', stdio: 'pipe' });
}

/** Resolves to what a program prints, or rejects with that and its errors. */
export function run(program, args, options) {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: MAX_OUTPUT_BYTES, ...options }, (error, output) => {
      if (error) reject(new Error(error.message + output));
      else resolve(output);
    });
  });
}

/** The path in an environment variable, or else that of the first of `names` on `PATH`. */
export function findProgram(variable, names) {
  const folders = process.env.PATH.split(delimiter);
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env[variable] ?? candidates.find(existsSync);
  if (!path) throw new Error(`${names[0]} is not on PATH; install it or set ${variable}`);
  return path;
}

/** Starts a program that is stopped when this process ends, if not before. */
export function spawnUntilExit(program, args, options) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'], ...options });
  atExit.push(() => child.kill());
  return child;
}

/** Runs a server that prints its URL, until `stop` is called or this process ends. */
export async function start(program, args, options) {
  const child = spawnUntilExit(program, args, options);
  for await (const line of createInterface(child.stdout)) {
    const url = stripVTControlCharacters(line).match(LOOPBACK_URL)?.[0];
    if (url) return { url, stop: () => child.kill() };
  }
  throw new Error(`${program} ${args.join(' ')} ended without a URL`);
}

/** Runs `terrabit serve` on a free port. */
export const serve = (...args) => start(COMMAND, ['serve', '--port', '0', ...args]);

/** Runs Python's own static server over the folder `cwd`, on a free port. */
export const python = (cwd) =>
  start('python3', ['-u', '-m', 'http.server', '--bind', '127.0.0.1', '0'], { cwd });

/** A folder that is removed when this process ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'terrabit-'));
  atExit.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function gzippedSize(url) {
  const response = await fetch(url);
  return gzipSync(await response.arrayBuffer()).length;
}

/** The gzipped size of all but the terrain among the URLs that a page fetched. */
export async function gzippedCode(urls) {
  const isTerrain = (url) => /\.tbt$|\/terrain\.json$/.test(url);
  const code = [...urls].filter((url) => !isTerrain(url));
  const sizes = await Promise.all(code.map(gzippedSize));
  return sizes.reduce((sum, size) => sum + size);
}
