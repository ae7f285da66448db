// An X display without a screen. Firefox and WebKit only draw with a GPU interface in a window.

import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { findProgram, spawnUntilExit } from '../command.js';

/** Returns `{ env, stop }`, where `env` is the environment of a program that is to use it. */
export async function startDisplay() {
  // Xvfb takes a free number, and writes it to its standard output.
  const args = ['-displayfd', '1', '-screen', '0', '1280x800x24', '-nolisten', 'tcp'];
  const server = spawnUntilExit(findProgram('XVFB', ['Xvfb']), args);
  const ended = once(server, 'exit').then(() => Promise.reject(new Error('Xvfb has ended')));
  const [number] = await Promise.race([once(createInterface(server.stdout), 'line'), ended]);
  return { env: { ...process.env, DISPLAY: `:${number}` }, stop: () => server.kill() };
}
