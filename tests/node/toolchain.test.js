import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, run, scratch } from '../support/command.js';

test('without a wasm32 toolchain, the build says what to install', async () => {
  const building = run(join(ROOT, 'target/debug/examples/bundle'), ['--toolchain'], {
    env: { PATH: scratch() },
  });
  await assert.rejects(
    building,
    /rustup target add wasm32-unknown-unknown[^]*apt-get install rustc-web/,
  );
});
