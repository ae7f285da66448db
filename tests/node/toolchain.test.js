// The message that a build gives on a machine that cannot compile to wasm.

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, run, scratch } from '../support/command.js';

test('without a wasm32 toolchain, the build says what to install', async () => {
  // With an empty folder for its PATH, the bundler finds no compiler.
  const bundler = join(ROOT, 'target/debug/examples/bundle');
  const building = run(bundler, ['--toolchain'], { env: { PATH: scratch() } });
  await assert.rejects(
    building,
    /rustup target add wasm32-unknown-unknown[^]*apt-get install rustc-web/,
  );
});
